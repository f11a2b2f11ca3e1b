import { z } from 'zod';
import { ratio } from '../../../shared/arithmetic.js';
import { InputError } from '../../../shared/errors.js';
import { itemAt } from '../../../shared/lists.js';
import { count } from '../../../shared/schemas/quantities.js';
import { validate } from '../../../shared/schemas/validate.js';
import { Heap, type HeapItem } from './heap.js';
import { Histogram } from './histogram.js';
import { optionsSchema } from './run.js';

const MAX_KEPT_TIMES = 100_000;

const traceOptionsSchema = optionsSchema.pick({ percentiles: true }).extend({ servers: count(1).default(1) });

export type TraceOptions = z.input<typeof traceOptionsSchema>;

export interface TraceJob {
  /** In seconds from any origin; never before the job ahead. */
  arrivalTime: number;
  serviceSeconds: number;
}

export interface ReplayedJob extends TraceJob {
  waitSeconds: number;
  departureTime: number;
}

export interface TraceResult {
  completions: number;
  /** From the first arrival to the last departure. The next three are over this span, and null when it is 0. */
  spanSeconds: number;
  throughput: number | null;
  utilization: number | null;
  jobs: number | null;
  responseSeconds: number;
  waitSeconds: number;
  maxWaitSeconds: number;
  waitProbability: number;
  percentiles: { percentile: number; waitSeconds: number; responseSeconds: number }[];
}

/** Exact percentiles for a trace short enough to check by hand, and a histogram's for any longer. */
class Times {
  private readonly histogram = new Histogram();
  private all: number[] | null = [];

  add(seconds: number): void {
    this.histogram.add(seconds);
    if (this.all && this.all.push(seconds) > MAX_KEPT_TIMES) this.all = null;
  }

  percentile(percentile: number): number {
    if (!this.all) return this.histogram.percentile(percentile);
    const rank = Math.max(1, Math.ceil((this.all.length * percentile) / 100));
    return itemAt(
      this.all.sort((a, b) => a - b),
      rank - 1,
    );
  }
}

/**
 * The recursion of Lindley (1952): first come, first served over given arrivals and service times, a job at a time so
 * that a trace of any length fits. With several servers a job takes the first to be free.
 */
export class TraceReplay {
  private readonly settings: z.output<typeof traceOptionsSchema>;
  /** When each server is free, counted from the first arrival so that epoch times cost no digits. */
  private readonly freeAt = new Heap<HeapItem>();
  private readonly waits = new Times();
  private readonly responses = new Times();
  private readonly totals = {
    jobs: 0,
    waited: 0,
    waitSeconds: 0,
    serviceSeconds: 0,
    maxWaitSeconds: 0,
    spanSeconds: 0,
  };
  private firstArrival: number | undefined;
  private lastArrival = -Infinity;

  constructor(options: TraceOptions = {}) {
    this.settings = validate(traceOptionsSchema, options, '');
  }

  /** @param place What an error calls this job. */
  add({ arrivalTime, serviceSeconds }: TraceJob, place = `jobs[${this.totals.jobs}]`): ReplayedJob {
    if (!(Number.isFinite(serviceSeconds) && serviceSeconds >= 0 && serviceSeconds <= 1e12)) {
      throw new InputError(`${place}: serviceSeconds must be a number from 0 to 1e12`);
    }
    if (!(Number.isFinite(arrivalTime) && Math.abs(arrivalTime) <= 1e15)) {
      throw new InputError(`${place}: arrivalTime must be a number of seconds`);
    }
    if (arrivalTime < this.lastArrival)
      throw new InputError(`${place}: it arrives before the job ahead of it`);
    this.lastArrival = arrivalTime;
    const arrival = arrivalTime - (this.firstArrival ??= arrivalTime);

    if (this.freeAt.items.length < this.settings.servers) this.freeAt.push({ key: 0, heapIndex: 0 });
    const server = this.freeAt.least();
    // 0.1 + 0.2 is just past 0.3, which is no wait; and a time since 1970 is only good to 0.2 µs.
    const roundingSeconds = 1e-15 * server.key + Number.EPSILON * Math.abs(arrivalTime);
    const waitSeconds = server.key - arrival > roundingSeconds ? server.key - arrival : 0;
    server.key = arrival + waitSeconds + serviceSeconds;
    this.freeAt.update(server);

    const { totals } = this;
    totals.jobs++;
    totals.waited += Number(waitSeconds > 0);
    totals.waitSeconds += waitSeconds;
    totals.serviceSeconds += serviceSeconds;
    totals.maxWaitSeconds = Math.max(totals.maxWaitSeconds, waitSeconds);
    totals.spanSeconds = Math.max(totals.spanSeconds, server.key);
    this.waits.add(waitSeconds);
    this.responses.add(waitSeconds + serviceSeconds);
    return {
      arrivalTime,
      serviceSeconds,
      waitSeconds,
      departureTime: arrivalTime + waitSeconds + serviceSeconds,
    };
  }

  result(): TraceResult {
    const { jobs, waited, waitSeconds, serviceSeconds, maxWaitSeconds, spanSeconds } = this.totals;
    if (jobs === 0) throw new InputError('jobs: the trace has none');
    const overSpan = (total: number): number | null => ratio(total, spanSeconds);
    return {
      completions: jobs,
      spanSeconds,
      throughput: overSpan(jobs),
      utilization: overSpan(serviceSeconds / this.settings.servers),
      jobs: overSpan(waitSeconds + serviceSeconds),
      responseSeconds: (waitSeconds + serviceSeconds) / jobs,
      waitSeconds: waitSeconds / jobs,
      maxWaitSeconds,
      waitProbability: waited / jobs,
      percentiles: this.settings.percentiles.map((percentile) => ({
        percentile,
        waitSeconds: this.waits.percentile(percentile),
        responseSeconds: this.responses.percentile(percentile),
      })),
    };
  }
}
