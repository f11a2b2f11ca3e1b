import { z } from 'zod';
import { sumOf } from '../../../shared/arithmetic.js';
import { InputError } from '../../../shared/errors.js';
import { formatNumber } from '../../../shared/format.js';
import { count, percentile } from '../../../shared/schemas/quantities.js';
import type { Warning } from '../../../shared/warning.js';
import { BATCH_COUNT, BatchMeans, CONFIDENCE } from './batch-means.js';
import { Engine, MAX_JOBS_PRESENT } from './engine.js';
import type { Plan } from './plan.js';
import type { Random } from './random.js';
import { tooShortWarnings } from './too-short.js';

const MAX_JOBS = 1e9;
const MAX_TURNS = 2e9;
const DEFAULT_JOBS = 1e6;
/** A model with many turns for each job gets fewer jobs by default, so that it too takes seconds. */
const DEFAULT_TURNS = 2e7;
const EVENTS_BETWEEN_REPORTS = 200_000;

export const optionsSchema = z.strictObject({
  seed: count(0, Number.MAX_SAFE_INTEGER).default(1),
  /** Completions to measure. */
  jobs: count(10 * BATCH_COUNT, MAX_JOBS).optional(),
  /** Completions to discard first; by default a tenth as many, and more for large populations. */
  warmupJobs: count(0, MAX_JOBS).optional(),
  percentiles: z.array(percentile).max(20).default([50, 95, 99]),
  /** Called now and then with the share that is done. */
  onProgress: z.custom<(doneRatio: number) => void>((value) => typeof value === 'function').optional(),
});

export type SimulationOptions = z.input<typeof optionsSchema>;
export type SimulationSettings = z.output<typeof optionsSchema>;

export interface RunSummary {
  method: 'simulation';
  exact: false;
  seed: number;
  /** Of every interval. */
  confidence: number;
  /** 0 when the model is unstable: there is no steady state to measure. */
  measuredJobs: number;
  warmupJobs: number;
}

export interface Run {
  summary: RunSummary;
  /** Null when nothing was run. */
  means: BatchMeans | null;
  warnings: Warning[];
}

function summaryOf(seed: number, measuredJobs: number, warmupJobs: number): RunSummary {
  return { method: 'simulation', exact: false, seed, confidence: CONFIDENCE, measuredJobs, warmupJobs };
}

export function skippedRun({ seed }: SimulationSettings): Run {
  return { summary: summaryOf(seed, 0, 0), means: null, warnings: [] };
}

export function runPlan(plan: Plan, settings: SimulationSettings, random: Random): Run {
  const { jobs, warmupJobs } = runLength(plan, settings);
  const engine = new Engine(plan, random);
  let events = 0;
  const runTo = (completions: number): void => {
    for (let done = -1; done < completions; events += EVENTS_BETWEEN_REPORTS) {
      if (events > 4 * MAX_TURNS)
        throw new InputError('jobs: the run passed its limit on events', 'too-large');
      done = engine.run(completions, EVENTS_BETWEEN_REPORTS);
      settings.onProgress?.(done / (warmupJobs + jobs));
    }
  };
  runTo(warmupJobs);
  engine.closeBatch();
  const means = new BatchMeans(
    Array.from({ length: BATCH_COUNT }, (_, batch) => {
      runTo(warmupJobs + Math.round((jobs * (batch + 1)) / BATCH_COUNT));
      return engine.closeBatch();
    }),
  );
  return {
    summary: summaryOf(settings.seed, jobs, warmupJobs),
    means,
    warnings: tooShortWarnings(plan, { means, jobs, percentiles: settings.percentiles }),
  };
}

function runLength(plan: Plan, settings: SimulationSettings): { jobs: number; warmupJobs: number } {
  const population = sumOf(plan.sources, (source) => source.population ?? 0);
  if (population > MAX_JOBS_PRESENT) {
    throw new InputError(`population: the limit is ${MAX_JOBS_PRESENT} jobs in all`, 'too-large');
  }
  const affordable = Math.max(100 * BATCH_COUNT, Math.floor(DEFAULT_TURNS / plan.turnsPerJob));
  const jobs = settings.jobs ?? Math.min(DEFAULT_JOBS, affordable);
  const warmupJobs = settings.warmupJobs ?? Math.max(Math.floor(jobs / 10), 10 * population);
  const turns = (jobs + warmupJobs) * plan.turnsPerJob;
  if (turns > MAX_TURNS) {
    throw new InputError(
      `jobs: this run would take about ${formatNumber(turns)} turns of service; the limit is ${formatNumber(MAX_TURNS)}`,
      'too-large',
    );
  }
  return { jobs, warmupJobs };
}
