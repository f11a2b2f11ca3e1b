import { z } from 'zod';
import { InputError } from '../../../shared/errors.js';
import { count, positiveAmount } from '../../../shared/schemas/quantities.js';
import { validate } from '../../../shared/schemas/validate.js';
import { warning, type Warning } from '../../../shared/warning.js';
import { saturates } from '../markov/saturates.js';
import { overloadWarning } from '../queues/overload.js';
import { resolveQueue } from '../queues/queue.js';
import { solveResolved } from '../queues/solve-queue.js';
import { solveSeparateLines, type LineFigures } from './separate-lines.js';

/** Endless lines are cut off where so few would be turned away that no printed digit changes. */
const NEGLIGIBLE_LOSS = 1e-12;

const requestSchema = z
  .strictObject({
    arrivalRate: positiveAmount,
    /** At one of the slow servers. */
    serviceSeconds: positiveAmount,
    servers: count(1, 10_000),
    /** Jobs in all, those in service included. */
    capacity: count(1).optional(),
  })
  .refine(({ servers, capacity = Infinity }) => capacity >= servers, {
    path: ['capacity'],
    error: 'counts the jobs in service, so it cannot be below the servers',
  });

export type LinesRequest = z.input<typeof requestSchema>;
export type Layout = 'random-line' | 'shortest-line' | 'common-line' | 'one-fast-server';

/** A figure is null when it is unbounded, or when the layout has too many states to solve. */
export type LayoutResult = { layout: Layout } & { [Figure in keyof LineFigures]: number | null };

export interface LinesResult {
  stable: boolean;
  /** The work offered to each server. */
  load: number;
  layouts: LayoutResult[];
  warnings: Warning[];
}

/** Four ways to use the same total speed, with Poisson arrivals and exponential service. */
export function compareLines(request: LinesRequest): LinesResult {
  const system = validate(requestSchema, request, '');
  const { arrivalRate, serviceSeconds, servers, capacity } = system;
  const load = (arrivalRate * serviceSeconds) / servers;
  const stable = capacity !== undefined || !saturates(load);
  const warnings = stable ? [] : [overloadWarning('Every layout', load)];

  function oneLine(changes: Partial<LinesRequest>): Omit<LayoutResult, 'layout'> {
    const result = solveResolved(resolveQueue({ notation: 'M/M/m', ...system, ...changes }), {
      percentiles: [],
    });
    const { throughput, responseSeconds, waitSeconds, lossProbability } = result;
    return { throughput, responseSeconds, waitSeconds, lossProbability };
  }

  function separateLines(choice: 'random' | 'shortest'): Omit<LayoutResult, 'layout'> {
    if (!stable || servers === 1) return oneLine({});
    const endless = { throughput: arrivalRate, lossProbability: 0 };
    if (capacity === undefined && choice === 'random') {
      return { ...oneLine({ servers: 1, arrivalRate: arrivalRate / servers }), ...endless };
    }
    try {
      if (capacity !== undefined) return solveSeparateLines({ ...system, capacity }, choice);
      for (let room = servers + Math.ceil(Math.log(NEGLIGIBLE_LOSS) / Math.log(load)); ; room += servers) {
        const figures = solveSeparateLines({ ...system, capacity: room }, choice);
        if (figures.lossProbability < NEGLIGIBLE_LOSS) return { ...figures, ...endless };
      }
    } catch (error) {
      if (!(error instanceof InputError && error.code === 'too-large')) throw error;
      warnings.push(tooManyStates(choice));
      return { throughput: null, responseSeconds: null, waitSeconds: null, lossProbability: null };
    }
  }

  const layouts: LayoutResult[] = [
    { layout: 'random-line', ...separateLines('random') },
    { layout: 'shortest-line', ...separateLines('shortest') },
    { layout: 'common-line', ...oneLine({}) },
    { layout: 'one-fast-server', ...oneLine({ servers: 1, serviceSeconds: serviceSeconds / servers }) },
  ];
  return { stable, load, layouts, warnings };
}

function tooManyStates(choice: 'random' | 'shortest'): Warning {
  const dispatch = choice === 'random' ? 'random' : 'shortest-queue';
  return warning(
    'layout-too-large',
    `The ${choice} line has too many states to solve exactly. Use \`kneepoint simulate --dispatch ${dispatch}\`.`,
  );
}
