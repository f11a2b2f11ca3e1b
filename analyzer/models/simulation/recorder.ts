import { itemAt } from '../../../shared/lists.js';
import { Batch, ClassTotals, VisitTotals, type StationTotals } from './batch.js';
import type { Job } from './job.js';
import type { Plan } from './plan.js';

/** A wait is the response time less the work done; below this share of the clock it is only rounding. */
const CLOCK_ROUNDING = 1e-14;

class ClassAtStation {
  jobs = 0;
  changedAt = 0;
  totals = new VisitTotals();
}

/** Adds up what happens at one station. Each count is integrated over time only when it changes. */
export class StationRecorder {
  private jobs = 0;
  private changedAt = 0;
  private busySeconds = 0;
  private readonly classes: ClassAtStation[];

  constructor(
    private readonly servers: number,
    classCount: number,
  ) {
    this.classes = Array.from({ length: classCount }, () => new ClassAtStation());
  }

  reached(job: Job, now: number): void {
    const own = itemAt(this.classes, job.jobClass);
    own.totals.visits++;
    own.totals.workSeconds += job.remainingSeconds;
    this.change(own, 1, now);
  }

  left(job: Job, now: number): void {
    this.change(itemAt(this.classes, job.jobClass), -1, now);
  }

  closeBatch(now: number): StationTotals {
    for (const own of this.classes) this.change(own, 0, now);
    const totals = { busySeconds: this.busySeconds, classes: this.classes.map((own) => own.totals) };
    this.busySeconds = 0;
    for (const own of this.classes) own.totals = new VisitTotals();
    return totals;
  }

  private change(own: ClassAtStation, jobs: number, now: number): void {
    this.busySeconds += Math.min(this.jobs, this.servers) * (now - this.changedAt);
    own.totals.jobSeconds += own.jobs * (now - own.changedAt);
    this.changedAt = own.changedAt = now;
    this.jobs += jobs;
    own.jobs += jobs;
  }
}

/** The same for the whole system. */
export class Recorder {
  /** At the stations, so not thinking. */
  jobs = 0;
  readonly stations: StationRecorder[];
  private batch: Batch;
  private batchStartedAt = 0;
  private changedAt = 0;
  private readonly classCount: number;

  constructor({ stations, classCount }: Plan) {
    this.classCount = classCount;
    this.stations = stations.map(({ servers }) => new StationRecorder(servers, classCount));
    this.batch = this.emptyBatch();
  }

  admitted(now: number): void {
    this.batch.offered++;
    this.change(1, now);
  }

  lost(): void {
    this.batch.offered++;
    this.batch.lost++;
  }

  completed(job: Job, now: number): void {
    const { batch } = this;
    const responseSeconds = now - job.startedAt;
    const excess = responseSeconds - job.demandSeconds;
    const waitSeconds = excess > now * CLOCK_ROUNDING ? excess : 0;
    const own = itemAt(batch.classes, job.origin);
    own.completions++;
    own.responseSeconds += responseSeconds;
    own.waitSeconds += waitSeconds;
    batch.responses.add(responseSeconds);
    batch.waits.add(waitSeconds);
    if (job.foundServersBusy) batch.foundServersBusy++;
    this.change(-1, now);
  }

  /** Hands over the totals since the last call. */
  closeBatch(now: number): Batch {
    const { batch } = this;
    this.change(0, now);
    batch.stations = this.stations.map((station) => station.closeBatch(now));
    batch.seconds = now - this.batchStartedAt;
    this.batchStartedAt = now;
    this.batch = this.emptyBatch();
    return batch;
  }

  private emptyBatch(): Batch {
    const batch = new Batch();
    batch.classes = Array.from({ length: this.classCount }, () => new ClassTotals());
    return batch;
  }

  private change(jobs: number, now: number): void {
    const jobSeconds = this.jobs * (now - this.changedAt);
    this.batch.jobSeconds += jobSeconds;
    this.batch.squaredJobSeconds += this.jobs * jobSeconds;
    this.changedAt = now;
    this.jobs += jobs;
  }
}
