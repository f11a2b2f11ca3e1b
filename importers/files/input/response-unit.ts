import { quote } from '../../../shared/errors.js';
import { lowMedian } from '../../../shared/statistics.js';
import type { Input } from './input.js';

/**
 * Seconds in the unit of response times whose name does not give it. Small fractions are seconds;
 * anything else is NaN, since a wrong unit would spoil every forecast of response time.
 */
export function guessResponseUnit(input: Input, name: string, sample: readonly number[]): number {
  const areSeconds = lowMedian(sample) < 1 && !sample.every(Number.isInteger);
  const flags = `--unit ${quote(`${name}=s`)} or ${quote(`${name}=ms`)}`;
  const outcome = areSeconds ? 'were read as seconds' : 'were left out';
  input.warn(
    'assumed-unit',
    `${input.path}: the response times in ${quote(name)} have no unit, and ${outcome}. Settle it with ${flags}.`,
  );
  return areSeconds ? 1 : NaN;
}
