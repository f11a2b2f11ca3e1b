import { useState } from 'preact/hooks';
import { readParameters, writeParameters } from '../address.js';

const BASES = [
  { value: '', text: 'the latest window' },
  { value: 'from=-24h&peak=true', text: 'the peak of 24 hours' },
  { value: 'from=-7d&peak=true', text: 'the peak of 7 days' },
];

/** As /api/v1/analysis takes them. */
const isRangeKey = (key: string) => ['from', 'to', 'on', 'window', 'peak'].includes(key);

interface Basis {
  /** A query for /api/v1/analysis; empty for the latest window. */
  value: string;
  options: typeof BASES;
  onChange: (value: string) => void;
}

/** Which stretch of time counts as today. At night the latest window says little about the day's peak. */
export function useBasis(): Basis {
  const [value, setValue] = useState(() => readParameters(isRangeKey).toString());
  const isListed = BASES.some((basis) => basis.value === value);
  return {
    value,
    options: isListed ? BASES : [...BASES, { value, text: 'the range in this link' }],
    onChange(next) {
      writeParameters(isRangeKey, new URLSearchParams(next));
      setValue(next);
    },
  };
}
