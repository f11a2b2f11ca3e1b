import { sumOf } from '../../../shared/arithmetic.js';
import { validate } from '../../../shared/schemas/validate.js';
import type { Warning } from '../../../shared/warning.js';
import { saturates } from '../markov/saturates.js';
import { overloadWarning, spareServersWarnings } from '../queues/overload.js';
import { canLose, isUnbounded, neverWaits, resolveQueue } from '../queues/queue.js';
import type { Measured, Total } from './batch-means.js';
import type { DispatchPolicy } from './dispatch.js';
import { planQueue, simulatedQueueSchema, type SimulatedQueue } from './queue-plan.js';
import { seededRandom } from './random.js';
import { optionsSchema, runPlan, skippedRun, type RunSummary, type SimulationOptions } from './run.js';

type Figure = Measured | null;

/** The figures of `solveQueue`, each with its interval. All are null when the queue is not stable. */
export interface QueueSimulation extends RunSummary {
  notation: string;
  dispatch: DispatchPolicy;
  cutoffSeconds: number[] | null;
  stable: boolean;
  /** The work offered to the busiest server; with a population, when every source is idle. */
  load: number;
  utilization: Figure;
  throughput: Figure;
  jobs: Figure;
  jobsVariance: Figure;
  waitingJobs: Figure;
  responseSeconds: Figure;
  responseP95Seconds: Figure;
  waitSeconds: Figure;
  waitProbability: Figure;
  lossProbability: Figure;
  percentiles: { percentile: number; waitSeconds: Figure; responseSeconds: Figure }[];
  classes: { name: string; throughput: Figure; waitSeconds: Figure; responseSeconds: Figure }[];
  warnings: Warning[];
}

/** Any queue in Kendall's notation, with or without a formula. The same seed gives the same answer. */
export function simulateQueue(model: SimulatedQueue, options: SimulationOptions = {}): QueueSimulation {
  const settings = validate(optionsSchema, options, '');
  const valid = validate(simulatedQueueSchema, model, '');
  const queue = resolveQueue(valid);
  const random = seededRandom(settings.seed);
  const { plan, load, cutoffSeconds } = planQueue(queue, valid, random);
  const stable = !(isUnbounded(queue) && saturates(load));
  const { summary, means, warnings } = stable ? runPlan(plan, settings, random) : skippedRun(settings);

  const perSecond = (total: Total, most?: number): Figure => means?.perSecond(total, most) ?? null;
  const ratio = (above: Total, below: Total): Figure => means?.ratio(above, below) ?? null;
  const completions: Total = (batch) => batch.total('completions');
  const busySeconds: Total = (batch) => sumOf(batch.stations, (station) => station.busySeconds);
  const lost: Total = (batch) => batch.lost;
  const offered: Total = (batch) => batch.offered;
  const canWait = valid.dispatch !== 'central' || !neverWaits(queue);
  const responses = means?.percentiles('responses', [...settings.percentiles, 95]);
  const waits = means?.percentiles('waits', settings.percentiles);
  return {
    notation: queue.notation,
    dispatch: valid.dispatch,
    cutoffSeconds,
    ...summary,
    stable,
    load,
    utilization: perSecond((batch) => busySeconds(batch) / queue.servers, 1),
    throughput: perSecond(completions),
    jobs: perSecond((batch) => batch.jobSeconds),
    jobsVariance: means?.jobsVariance() ?? null,
    waitingJobs: perSecond((batch) => batch.jobSeconds - busySeconds(batch)),
    responseSeconds: ratio((batch) => batch.total('responseSeconds'), completions),
    responseP95Seconds: responses?.at(-1) ?? null,
    waitSeconds: ratio((batch) => batch.total('waitSeconds'), completions),
    waitProbability: means?.chance((batch) => batch.foundServersBusy, completions, canWait) ?? null,
    lossProbability: means?.chance(lost, offered, canLose(queue)) ?? null,
    percentiles: settings.percentiles.map((percentile, index) => ({
      percentile,
      waitSeconds: waits?.[index] ?? null,
      responseSeconds: responses?.[index] ?? null,
    })),
    classes: queue.classes.map(({ name }, index) => {
      const own: Total = (batch) => batch.total('completions', index);
      return {
        name,
        throughput: perSecond(own),
        waitSeconds: ratio((batch) => batch.total('waitSeconds', index), own),
        responseSeconds: ratio((batch) => batch.total('responseSeconds', index), own),
      };
    }),
    warnings: stable
      ? [...warnings, ...spareServersWarnings(queue)]
      : [overloadWarning(cutoffSeconds ? 'The busiest server' : 'The queue', load)],
  };
}
