import { itemAt } from '../../../shared/lists.js';

/** Uniform on (0, 1), never either end. */
export type Random = () => number;

/** xoshiro128** (Blackman and Vigna 2018), so that a seed gives the same run everywhere. */
export function seededRandom(seed: number): Random {
  const high = Math.floor(seed / 2 ** 32);
  const word = (index: number): number => scramble(scramble(seed + index * 0x9e3779b9) ^ high);
  const state = { first: word(1), second: word(2), third: word(3), fourth: word(4) };
  return () => {
    const { second } = state;
    const result = Math.imul(rotate(Math.imul(second, 5), 7), 9);
    const third = state.third ^ state.first;
    const fourth = state.fourth ^ second;
    state.first ^= fourth;
    state.second = second ^ third;
    state.third = third ^ (second << 9);
    state.fourth = rotate(fourth, 11);
    return ((result >>> 0) + 0.5) / 2 ** 32;
  };
}

function rotate(word: number, bits: number): number {
  return (word << bits) | (word >>> (32 - bits));
}

/** Makes neighbouring seeds give unrelated states: the last step of MurmurHash3. */
function scramble(value: number): number {
  let word = value | 0;
  word = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  word = Math.imul(word ^ (word >>> 13), 0xc2b2ae35);
  return word ^ (word >>> 16);
}

/** An index, by weights that need not add up to 1. */
export function weightedChoice(weights: readonly number[], random: Random): () => number {
  if (weights.length === 1) return () => 0;
  let total = 0;
  const bounds = weights.map((weight) => (total += weight));
  return () => countBelow(bounds, random() * total);
}

/** How many of the rising `bounds` lie below `value`. */
export function countBelow(bounds: readonly number[], value: number): number {
  let low = 0;
  for (let high = bounds.length; low < high;) {
    const middle = (low + high) >> 1;
    if (itemAt(bounds, middle) < value) low = middle + 1;
    else high = middle;
  }
  return low;
}
