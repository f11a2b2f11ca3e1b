import { Batch } from './batch.js';
import type { Job } from './job.js';
import type { Plan } from './plan.js';

/** A wait is the response time less the work done; below this share of the clock it is only rounding. */
const CLOCK_ROUNDING = 1e-14;

/** Adds up what happens in a run. Each count is integrated over time only when it changes. */
export class Recorder {
  /** At the stations, so not thinking. */
  jobs = 0;
  private batch: Batch;
  private batchStartedAt = 0;
  private changedAt = 0;
  private readonly classCount: number;
  private readonly servers: Float64Array;
  private readonly stationJobs: Float64Array;
  private readonly stationChangedAt: Float64Array;
  private readonly cellJobs: Float64Array;
  private readonly cellChangedAt: Float64Array;

  constructor({ stations, classCount }: Plan) {
    this.classCount = classCount;
    this.batch = new Batch(stations.length, classCount);
    this.servers = Float64Array.from(stations, ({ servers }) => servers);
    this.stationJobs = new Float64Array(stations.length);
    this.stationChangedAt = new Float64Array(stations.length);
    this.cellJobs = new Float64Array(stations.length * classCount);
    this.cellChangedAt = new Float64Array(stations.length * classCount);
  }

  admitted(now: number): void {
    this.batch.offered++;
    this.changeSystem(1, now);
  }

  lost(): void {
    this.batch.offered++;
    this.batch.lost++;
  }

  reached(station: number, job: Job, now: number): void {
    const cell = station * this.classCount + job.jobClass;
    this.batch.stationVisits[cell]!++;
    this.batch.stationWorkSeconds[cell]! += job.remainingSeconds;
    this.changeStation(station, cell, 1, now);
  }

  left(station: number, job: Job, now: number): void {
    this.changeStation(station, station * this.classCount + job.jobClass, -1, now);
  }

  completed(job: Job, now: number): void {
    const { batch } = this;
    const responseSeconds = now - job.startedAt;
    const excess = responseSeconds - job.demandSeconds;
    const waitSeconds = excess > now * CLOCK_ROUNDING ? excess : 0;
    batch.completions[job.origin]!++;
    batch.responseSeconds[job.origin]! += responseSeconds;
    batch.waitSeconds[job.origin]! += waitSeconds;
    batch.responses.add(responseSeconds);
    batch.waits.add(waitSeconds);
    if (job.foundServersBusy) batch.foundServersBusy++;
    this.changeSystem(-1, now);
  }

  /** Hands over the totals since the last call. */
  closeBatch(now: number): Batch {
    const { batch } = this;
    this.changeSystem(0, now);
    for (let cell = 0; cell < this.cellJobs.length; cell++) {
      this.changeStation(Math.floor(cell / this.classCount), cell, 0, now);
    }
    batch.seconds = now - this.batchStartedAt;
    this.batchStartedAt = now;
    this.batch = new Batch(this.servers.length, this.classCount);
    return batch;
  }

  private changeSystem(change: number, now: number): void {
    const jobSeconds = this.jobs * (now - this.changedAt);
    this.batch.jobSeconds += jobSeconds;
    this.batch.squaredJobSeconds += this.jobs * jobSeconds;
    this.changedAt = now;
    this.jobs += change;
  }

  private changeStation(station: number, cell: number, change: number, now: number): void {
    const busyServers = Math.min(this.stationJobs[station]!, this.servers[station]!);
    this.batch.busySeconds[station]! += busyServers * (now - this.stationChangedAt[station]!);
    this.stationChangedAt[station] = now;
    this.stationJobs[station]! += change;
    this.batch.stationJobSeconds[cell]! += this.cellJobs[cell]! * (now - this.cellChangedAt[cell]!);
    this.cellChangedAt[cell] = now;
    this.cellJobs[cell]! += change;
  }
}
