import { Worker } from 'node:worker_threads';
import { InputError } from '../../../shared/errors.js';
import { formatSeconds } from '../../../shared/format.js';
import { LIMITS } from '../requests/limits.js';
import type { Outcome } from './answer-jobs.js';

type Limits = Pick<typeof LIMITS, 'waitingJobs' | 'jobSeconds' | 'workerHeapMegabytes' | 'idleWorkerSeconds'>;

interface PendingJob<Job, Result> {
  job: Job;
  isWanted(): boolean;
  resolve(result: Result): void;
  reject(error: unknown): void;
}

const tooLarge = (need: string): InputError =>
  new InputError(`This needs more than ${need}; ask for less, or use the command line`, 'too-large');

/** Runs jobs one at a time on a thread that starts when needed and ends when idle, to give its memory back. */
export class WorkerClient<Job, Result> {
  private readonly waiting: PendingJob<Job, Result>[] = [];
  private running: PendingJob<Job, Result> | undefined;
  private worker: Worker | undefined;
  private timer: NodeJS.Timeout | undefined;

  /** @param script A module that calls `answerJobs`. */
  constructor(
    private readonly script: URL,
    private readonly limits: Limits = LIMITS,
  ) {}

  /** A job that is no longer wanted when its turn comes is not run. */
  run(job: Job, isWanted: () => boolean = () => true): Promise<Result> {
    return new Promise((resolve, reject) => {
      if (this.waiting.length >= this.limits.waitingJobs) {
        throw new InputError(`${this.waiting.length} requests are waiting already; try again`, 'busy');
      }
      this.waiting.push({ job, isWanted, resolve, reject });
      if (!this.running) this.next();
    });
  }

  close(): void {
    const stopping = new InputError('The agent is stopping', 'busy');
    for (const pending of this.waiting.splice(0)) pending.reject(stopping);
    this.abandon(stopping);
  }

  private next(): void {
    clearTimeout(this.timer);
    while (this.waiting[0]?.isWanted() === false) {
      this.waiting.shift()?.reject(new InputError('The client has gone'));
    }
    this.running = this.waiting.shift();
    const { jobSeconds, idleWorkerSeconds } = this.limits;
    if (!this.running) {
      this.timer = setTimeout(() => this.endWorker(), idleWorkerSeconds * 1000).unref();
      return;
    }
    this.timer = setTimeout(() => this.abandon(tooLarge(formatSeconds(jobSeconds))), jobSeconds * 1000);
    try {
      (this.worker ??= this.startWorker()).postMessage(this.running.job);
    } catch (error) {
      this.abandon(error);
    }
  }

  private startWorker(): Worker {
    const { workerHeapMegabytes } = this.limits;
    const resourceLimits = { maxOldGenerationSizeMb: workerHeapMegabytes, maxYoungGenerationSizeMb: 3 };
    const worker = new Worker(this.script, { resourceLimits });
    worker.on('message', (outcome: Outcome<Result>) => {
      if (worker !== this.worker) return;
      if ('result' in outcome) this.running?.resolve(outcome.result);
      else if ('refusal' in outcome) this.running?.reject(new InputError(outcome.refusal, outcome.code));
      else this.running?.reject(outcome.failure);
      this.next();
    });
    worker.on('error', (error: NodeJS.ErrnoException) => {
      if (worker !== this.worker) return;
      const isFull = error.code === 'ERR_WORKER_OUT_OF_MEMORY';
      this.abandon(isFull ? tooLarge(`${workerHeapMegabytes} MB of memory`) : error);
    });
    return worker;
  }

  private abandon(error: unknown): void {
    this.running?.reject(error);
    this.endWorker();
    this.next();
  }

  private endWorker(): void {
    void this.worker?.terminate();
    this.worker = undefined;
  }
}
