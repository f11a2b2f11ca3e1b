import { InputError } from '../../../shared/errors.js';
import type { Discipline } from '../../../shared/schemas/network.js';
import { speedWith } from '../networks/network.js';
import { Heap } from './heap.js';
import type { Job } from './job.js';
import type { Random } from './random.js';
import { waitingLineFor, type WaitingLine } from './waiting-lines.js';

/** Preemption and dispatch look at every server for each arrival. */
export const MAX_SCANNED_SERVERS = 1000;

export interface StationPlan {
  /** Infinity for a delay. */
  servers: number;
  speeds?: readonly number[];
  discipline: Discipline;
  quantumSeconds?: number;
}

/** @param prefix How the station's fields are named in messages, such as `stations[2].` */
export function checkStation({ servers, discipline, quantumSeconds }: StationPlan, prefix: string): void {
  if (servers === Infinity) return;
  if ((discipline === 'round-robin') !== (quantumSeconds !== undefined)) {
    throw new InputError(
      `${prefix}quantumSeconds: round-robin needs a time slice, and no other discipline has one`,
    );
  }
  if (discipline.endsWith('-pr') && servers > MAX_SCANNED_SERVERS) {
    throw new InputError(
      `${prefix}servers: with preemption the limit is ${MAX_SCANNED_SERVERS}`,
      'too-large',
    );
  }
}

/**
 * One station under any discipline. The jobs in service all progress at one rate, so the station keeps a
 * clock of the work done for each, and a turn ends at a fixed reading of it however that rate changes.
 */
export class Station {
  jobs = 0;
  readonly servers: number;
  private clock = 0;
  private updatedAt = 0;
  private rate = 1;
  private arrivals = 0;
  private readonly inService = new Heap<Job>();
  private readonly line: WaitingLine;
  private readonly places: number;
  private readonly quantumSeconds: number;
  private readonly speeds: readonly number[] | null;
  private readonly preemption: 'newest' | 'priority' | null;

  constructor(
    { servers, speeds, discipline, quantumSeconds }: StationPlan,
    classCount: number,
    random: Random,
  ) {
    this.servers = servers;
    this.places = discipline === 'ps' ? Infinity : servers;
    this.speeds = speeds ?? null;
    this.quantumSeconds = quantumSeconds ?? Infinity;
    this.preemption = discipline === 'lcfs-pr' ? 'newest' : discipline === 'priority-pr' ? 'priority' : null;
    this.line = waitingLineFor(discipline, classCount, random);
  }

  nextTurnEndsAt(): number {
    if (this.jobs === 0) return Infinity;
    return this.updatedAt + Math.max(0, this.inService.least().key - this.clock) / this.rate;
  }

  arrive(job: Job, now: number): void {
    // Starting again from 0 when idle keeps the clock's digits.
    this.clock = this.jobs === 0 ? 0 : this.clock + this.rate * (now - this.updatedAt);
    this.updatedAt = now;
    job.arrivalNumber = ++this.arrivals;
    if (this.jobs >= this.servers) job.foundServersBusy = true;
    if (this.jobs < this.places || this.preemptFor(job)) this.serve(job);
    else this.line.add(job);
    this.setJobs(this.jobs + 1);
  }

  /** The job that leaves, or null when it has only used up its time slice. */
  endTurn(now: number): Job | null {
    const job = this.inService.least();
    this.clock = job.key;
    this.updatedAt = now;
    this.inService.remove(job);
    const isDone = job.remainingSeconds === 0;
    if (isDone) this.setJobs(this.jobs - 1);
    else this.line.add(job);
    const next = this.line.take();
    if (next) this.serve(next);
    return isDone ? job : null;
  }

  private serve(job: Job): void {
    // Without the slack, rounding would send a job of exactly three slices round for a fourth.
    const fits = job.remainingSeconds <= this.quantumSeconds * (1 + 1e-9);
    const turnSeconds = fits ? job.remainingSeconds : this.quantumSeconds;
    job.remainingSeconds -= turnSeconds;
    job.key = this.clock + turnSeconds;
    this.inService.push(job);
  }

  private preemptFor(job: Job): boolean {
    if (!this.preemption) return false;
    const ranksBelow = this.preemption === 'newest' ? isOlder : hasLowerPriority;
    const lowest = this.inService.items.reduce((worst, other) => (ranksBelow(other, worst) ? other : worst));
    if (!ranksBelow(lowest, job)) return false;
    this.inService.remove(lowest);
    lowest.remainingSeconds = Math.max(0, lowest.key - this.clock);
    this.line.putBack(lowest);
    return true;
  }

  private setJobs(jobs: number): void {
    this.jobs = jobs;
    if (jobs === 0) return;
    const speed = this.speeds ? speedWith(this.speeds, jobs) : Math.min(jobs, this.servers);
    this.rate = speed / Math.min(jobs, this.places);
  }
}

function isOlder(job: Job, other: Job): boolean {
  return job.arrivalNumber < other.arrivalNumber;
}

function hasLowerPriority(job: Job, other: Job): boolean {
  return job.jobClass === other.jobClass ? isOlder(other, job) : job.jobClass > other.jobClass;
}
