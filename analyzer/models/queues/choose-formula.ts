import { InputError } from '../../../shared/errors.js';
import { MAX_JOB_COUNT } from '../../../shared/schemas/quantities.js';
import { saturates } from '../markov/saturates.js';
import { approximateGeneral, solveOverloaded, solveSingleGeneral, solveWithoutWaiting } from './general.js';
import { isInsensitive, solveMarkovian } from './markovian.js';
import { solvePriority } from './priority.js';
import {
  hasExponentialService,
  isUnbounded,
  neverWaits,
  offeredLoad,
  runsJobsToTheEnd,
  type Queue,
} from './queue.js';
import type { Solution } from './result.js';

type Formula = (queue: Queue) => Solution;

export function isOverloaded(queue: Queue): boolean {
  return isUnbounded(queue) && saturates(offeredLoad(queue) / queue.servers);
}

export function chooseFormula(queue: Queue): Formula {
  const formula = formulaFor(queue);
  if (formula) return formula;
  throw new InputError(
    `notation: there is no formula for this ${queue.notation} queue; \`kneepoint simulate\` can answer it`,
    'no-formula',
  );
}

function formulaFor(queue: Queue): Formula | null {
  const { servers, discipline } = queue;
  const isPoisson = queue.arrivals.kind === 'exponential';
  const isExponential = hasExponentialService(queue);

  if (servers === Infinity && isUnbounded(queue)) {
    return isPoisson && offeredLoad(queue) <= MAX_JOB_COUNT ? solveMarkovian : solveWithoutWaiting;
  }
  if (discipline.startsWith('priority') && !neverWaits(queue)) {
    const isKnown = servers === 1 || (isExponential && discipline === 'priority');
    return isPoisson && isUnbounded(queue) && isKnown ? solvePriority : null;
  }
  if (isOverloaded(queue)) return solveOverloaded;
  if (isPoisson && (isExponential || isInsensitive(queue))) return solveMarkovian;
  if (!isUnbounded(queue) || !runsJobsToTheEnd(queue)) return null;
  return isPoisson && servers === 1 ? solveSingleGeneral : approximateGeneral;
}
