import { dot, sum, sumOf } from '../../../shared/arithmetic.js';
import { InputError } from '../../../shared/errors.js';
import { getOrAdd, itemAt } from '../../../shared/lists.js';
import { steadyState, type Transition } from '../markov/state-reduction.js';

/** States times servers. */
const MAX_LINES_IN_ALL = 200_000;

export interface LineFigures {
  throughput: number;
  responseSeconds: number;
  waitSeconds: number;
  lossProbability: number;
}

export interface LineSystem {
  arrivalRate: number;
  serviceSeconds: number;
  servers: number;
  /** Over all lines. */
  capacity: number;
}

/**
 * A line for each server, as a Markov chain. The servers are alike, so a state is the lines' lengths in
 * falling order, whichever server has which.
 */
export function solveSeparateLines(system: LineSystem, choice: 'random' | 'shortest'): LineFigures {
  const { arrivalRate, serviceSeconds, servers, capacity } = system;
  const empty = new Array<number>(servers).fill(0);
  const states = [empty];
  const indexes = new Map([[empty.join(), 0]]);
  const transitions: Transition[] = [];

  function link(from: number, lengths: number[], rate: number): void {
    const to = getOrAdd(indexes, lengths.join(), () => states.push(lengths) - 1);
    if (states.length * servers > MAX_LINES_IN_ALL) {
      throw new InputError(`capacity: the ${choice} line has too many states to solve exactly`, 'too-large');
    }
    transitions.push({ from, to, rate });
  }

  for (const [from, lengths] of states.entries()) {
    const hasRoom = sum(lengths) < capacity;
    // Of equal lines, the first grows and the last shrinks, which keeps the order.
    for (let first = 0; first < servers;) {
      const length = itemAt(lengths, first);
      const last = lengths.lastIndexOf(length);
      const equal = last - first + 1;
      const share = choice === 'random' ? equal / servers : Number(last === servers - 1);
      if (hasRoom && share > 0) link(from, lengths.with(first, length + 1), arrivalRate * share);
      if (length > 0) link(from, lengths.with(last, length - 1), equal / serviceSeconds);
      first = last + 1;
    }
  }

  const probabilities = steadyState(states.length, transitions, { place: 'capacity' });
  const meanOf = (valueAt: (lengths: number[]) => number): number => dot(probabilities, states.map(valueAt));
  const throughput = arrivalRate * meanOf((lengths) => Number(sum(lengths) < capacity));
  const waitSeconds = meanOf((lengths) => sumOf(lengths, (length) => Math.max(0, length - 1))) / throughput;
  return {
    throughput,
    responseSeconds: waitSeconds + serviceSeconds,
    waitSeconds,
    lossProbability: meanOf((lengths) => Number(sum(lengths) === capacity)),
  };
}
