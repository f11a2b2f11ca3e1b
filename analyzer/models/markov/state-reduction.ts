import { sum } from '../../../shared/arithmetic.js';
import { InputError } from '../../../shared/errors.js';
import { getOrAdd } from '../../../shared/lists.js';

export const MAX_REDUCTION_STEPS = 2e9;
const MAX_CELLS = 16_000_000;
const RESCALE_ABOVE = 1e100;

export interface Transition {
  from: number;
  to: number;
  rate: number;
}

/** Numbers states in the order in which they are first named. */
export class Numbering<State> {
  private readonly numbers = new Map<State, number>();

  constructor(states: Iterable<State>) {
    for (const state of states) this.of(state);
  }

  of(state: State): number {
    return getOrAdd(this.numbers, state, () => this.numbers.size);
  }
}

/** The states that `start` leads to, itself first, nearest first. */
export function reachableFrom<State>(start: State, nextOf: (state: State) => Iterable<State>): Set<State> {
  const found = new Set([start]);
  for (const state of found) for (const next of nextOf(state)) found.add(next);
  return found;
}

/** By the state at one end of a transition: the states at the other. */
export function neighbours(transitions: readonly Transition[], end: 'from' | 'to'): number[][] {
  const lists: number[][] = [];
  for (const transition of transitions) {
    (lists[transition[end]] ??= []).push(end === 'from' ? transition.to : transition.from);
  }
  return lists;
}

/** The states from which `target` can be reached. */
export function statesLeadingTo(target: number, transitions: readonly Transition[]): Set<number> {
  const sources = neighbours(transitions, 'to');
  return reachableFrom(target, (state) => sources[state] ?? []);
}

/**
 * The steady state of a chain in which every state leads to state 0, by state reduction (Grassmann, Taksar
 * and Heyman 1985), which never subtracts. Only the band of the matrix is kept, so neighbours should have near numbers.
 */
export function steadyState(
  stateCount: number,
  transitions: readonly Transition[],
  { place, maxSteps = MAX_REDUCTION_STEPS }: { place: string; maxSteps?: number },
): Float64Array {
  const band = transitions.reduce((widest, { from, to }) => Math.max(widest, Math.abs(from - to)), 0);
  const width = 2 * band;
  const cells = stateCount * (width + 1);
  if (cells > MAX_CELLS || band * band * (stateCount - (2 * band) / 3) > maxSteps) {
    throw new InputError(`${place}: ${stateCount} states are too many to solve exactly`, 'too-large');
  }
  const rates = new Float64Array(cells);
  const rowOf = (state: number): number => state * width + band;
  for (const { from, to, rate } of transitions) rates[rowOf(from) + to]! += rate;

  const leaving = new Float64Array(stateCount);
  for (let last = stateCount - 1; last > 0; last--) {
    const first = Math.max(0, last - band);
    const lastRow = rowOf(last);
    leaving[last] = sum(rates.subarray(lastRow + first, lastRow + last));
    for (let from = first; from < last; from++) {
      const row = rowOf(from);
      const share = rates[row + last]! / leaving[last]!;
      if (share > 0) for (let to = first; to < last; to++) rates[row + to]! += share * rates[lastRow + to]!;
    }
  }

  const weights = new Float64Array(stateCount);
  weights[0] = 1;
  let firstAlive = 0;
  for (let state = 1; state < stateCount; state++) {
    let inflow = 0;
    for (let from = Math.max(0, state - band); from < state; from++) {
      inflow += weights[from]! * rates[rowOf(from) + state]!;
    }
    const weight = (weights[state] = inflow / leaving[state]!);
    if (!Number.isFinite(weight)) throw new InputError(`${place}: the rates are too far apart to solve`);
    if (weight < RESCALE_ABOVE) continue;
    for (let earlier = firstAlive; earlier <= state; earlier++) weights[earlier]! /= weight;
    while (weights[firstAlive] === 0) firstAlive++;
  }
  const total = sum(weights);
  return weights.map((weight) => weight / total);
}
