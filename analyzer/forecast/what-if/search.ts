import { firstIndex } from '../../../shared/bisect.js';

/**
 * The least count from 1 to `most` for which `holds`, given that it holds from there on; null if none does.
 * It doubles upwards from 1, since a large count costs more to try.
 */
export function leastCount(most: number, holds: (count: number) => boolean): number | null {
  for (let tooFew = 0; tooFew < most; tooFew = 2 * tooFew + 1) {
    const count = Math.min(most, 2 * tooFew + 1);
    if (holds(count))
      return tooFew + 1 + firstIndex(count - tooFew - 1, (index) => holds(tooFew + 1 + index));
  }
  return null;
}
