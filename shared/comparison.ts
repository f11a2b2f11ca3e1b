import type { Estimate } from './analysis.js';
import { InputError, quote } from './errors.js';
import { parseRatio } from './units.js';
import type { Warning } from './warning.js';

export const DEFAULT_TOLERANCE = 0.1;

export type Verdict = 'worse' | 'better' | 'same' | 'unknown';

/** Changes are after / before - 1, each with its 90% interval. */
export interface Comparison {
  verdict: Verdict;
  /** The change that does not matter. */
  tolerance: number;
  /** Null when a side has too little data for a forecast. */
  saturationChange: Estimate | null;
  /** Those with a demand on both sides, the first to saturate first. */
  resources: {
    id: string;
    demandChange: Estimate;
    /** In busy servers; 0 unless the data shows a change. */
    backgroundChange: number;
  }[];
  warnings: Warning[];
}

export function parseTolerance(text: string, place: string): number {
  const tolerance = parseRatio(text, place);
  if (tolerance >= 0 && tolerance < 1) return tolerance;
  throw new InputError(`${place}: ${quote(text)} is not a share from 0 to under 100%, such as 10%`);
}
