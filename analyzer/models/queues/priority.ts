import { sumOf } from '../../../shared/arithmetic.js';
import { saturates } from '../markov/saturates.js';
import { erlangC } from './erlang.js';
import { offeredLoad, secondMoment, type Queue } from './queue.js';
import type { Solution } from './result.js';

/**
 * Cobham's (1954) formulas: M/G/1 with or without preemption, and M/M/m without it when all classes share one
 * service time. In overload, the classes that fit still have a steady state.
 */
export function solvePriority(queue: Queue): Solution {
  const { servers, serviceSeconds } = queue;
  const load = offeredLoad(queue) / servers;
  const waitProbability = erlangC(servers, offeredLoad(queue));

  let loadSoFar = 0;
  const levels = queue.classes.map((each) => {
    const loadAbove = loadSoFar;
    loadSoFar += (each.arrivalRate * each.serviceSeconds) / servers;
    const spareRate = (Math.max(0, 1 - loadAbove) * servers) / each.serviceSeconds;
    const throughput = Math.min(each.arrivalRate, spareRate);
    const residualSeconds = (throughput * secondMoment(each)) / 2;
    return { ...each, loadAbove, loadWith: loadSoFar, throughput, residualSeconds };
  });
  const residualOf = (some: typeof levels): number =>
    servers === 1
      ? sumOf(some, (level) => level.residualSeconds)
      : (waitProbability * serviceSeconds) / servers;

  const preempts = queue.discipline === 'priority-pr';
  const byClass = levels.map(({ loadAbove, loadWith, throughput, serviceSeconds: ownSeconds }, index) => {
    if (saturates(loadWith)) return { throughput, waitSeconds: Infinity };
    const ahead = residualOf(preempts ? levels.slice(0, index + 1) : levels) / (1 - loadWith);
    const interruptions = preempts ? ownSeconds * loadAbove : 0;
    return { throughput, waitSeconds: (ahead + interruptions) / (1 - loadAbove) };
  });
  const busyPeriodSeconds = servers === 1 && !saturates(load) ? serviceSeconds / (1 - load) : null;
  return { method: 'priority', load, byClass, waitProbability, busyPeriodSeconds };
}
