const RELATIVE_PRECISION = 1e-12;
const MAX_ROUNDS = 64;

/** The highest value between the bounds for which `holds`, which is true up to some point and false after; else `low`. */
export function highestWhere(low: number, high: number, holds: (value: number) => boolean): number {
  for (let round = 0; round < MAX_ROUNDS && high - low > RELATIVE_PRECISION * high; round++) {
    const middle = (low + high) / 2;
    if (holds(middle)) low = middle;
    else high = middle;
  }
  return low;
}

/** The first index below `length` at which `isPast` holds, given that it holds from there on. */
export function firstIndex(length: number, isPast: (index: number) => boolean): number {
  let [low, high] = [0, length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (isPast(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}

/**
 * The least count between the bounds that `isEnough`, given that all larger ones are; null if none is. It doubles
 * and then halves, so that a small answer costs little.
 */
export function leastCount(least: number, most: number, isEnough: (count: number) => boolean): number | null {
  let [from, enough] = [least, least];
  while (!isEnough(enough)) {
    if (enough >= most) return null;
    [from, enough] = [enough + 1, Math.min(most, 2 * enough)];
  }
  return from + firstIndex(enough - from, (index) => isEnough(from + index));
}
