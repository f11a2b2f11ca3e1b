import { z } from 'zod';
import { InputError, quote } from '../../../shared/errors.js';
import { itemAt } from '../../../shared/lists.js';
import { name } from '../../../shared/schemas/quantities.js';
import { validate } from '../../../shared/schemas/validate.js';
import {
  neighbours,
  Numbering,
  reachableFrom,
  statesLeadingTo,
  steadyState,
  type Transition,
} from './state-reduction.js';

const MAX_TRANSITIONS = 200_000;

export const chainSchema = z.strictObject({
  transitions: z
    .array(z.strictObject({ from: name, to: name, rate: z.number().min(0).max(1e100) }))
    .min(1)
    .max(MAX_TRANSITIONS),
});

/** For a chain in discrete time, give its probabilities as the rates. */
export type MarkovChain = z.input<typeof chainSchema>;

export interface MarkovChainResult {
  /** In order of first mention. A state that the chain leaves for good has probability 0. */
  states: { name: string; probability: number }[];
}

/** The steady state of any finite Markov chain that has exactly one. */
export function solveMarkovChain(chain: MarkovChain): MarkovChainResult {
  const given = validate(chainSchema, chain, '').transitions;
  const names = [...new Set(given.flatMap(({ from, to }) => [from, to]))];
  const indexes = new Numbering(names);
  const transitions = given
    .filter(({ rate }) => rate > 0)
    .map(({ from, to, rate }) => ({ from: indexes.of(from), to: indexes.of(to), rate }));

  const recurrent = recurrentState(names.length, transitions);
  const leadingThere = statesLeadingTo(recurrent, transitions);
  const apart = names.find((_, state) => !leadingThere.has(state));
  if (apart !== undefined) {
    throw new InputError(
      `transitions: ${quote(apart)} and ${quote(itemAt(names, recurrent))} never lead to each other, ` +
        'so the steady state depends on where the chain starts',
    );
  }

  // Numbering by distance keeps neighbours close, and so the band narrow.
  const successors = neighbours(transitions, 'from');
  const kept = reachableFrom(recurrent, (state) => successors[state] ?? []);
  const positions = new Numbering(kept);
  const renumbered = transitions
    .filter(({ from }) => kept.has(from))
    .map(({ from, to, rate }) => ({ from: positions.of(from), to: positions.of(to), rate }));
  const shares = steadyState(kept.size, renumbered, { place: 'transitions' });
  return {
    states: names.map((state, index) => ({
      name: state,
      probability: kept.has(index) ? itemAt(shares, positions.of(index)) : 0,
    })),
  };
}

/** Searching backwards from each state not yet found, the last search starts in a class that is never left. */
function recurrentState(stateCount: number, transitions: readonly Transition[]): number {
  const predecessors = neighbours(transitions, 'to');
  const found = new Set<number>();
  let lastStart = 0;
  for (let start = 0; start < stateCount; start++) {
    if (found.has(start)) continue;
    lastStart = start;
    const unfound = (state: number): number[] =>
      (predecessors[state] ?? []).filter((other) => !found.has(other));
    for (const state of reachableFrom(start, unfound)) found.add(state);
  }
  return lastStart;
}
