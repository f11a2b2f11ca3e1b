import { InputError } from '../../../shared/errors.js';
import type { Batch } from './batch.js';
import { Heap, type HeapItem } from './heap.js';
import { Job } from './job.js';
import { LEAVES, type Plan } from './plan.js';
import type { Random } from './random.js';
import { Recorder } from './recorder.js';
import { Station } from './station.js';

/** Memory follows the jobs present, so a line that runs away must end the run. */
export const MAX_JOBS_PRESENT = 1_000_000;

/** The next event of a station, of the thinking jobs, or of an open source. */
class Timer implements HeapItem {
  key = Infinity;
  heapIndex = 0;

  constructor(
    readonly kind: 'station' | 'thinking' | 'arrival',
    readonly index: number,
  ) {}
}

/** Runs a plan, one event at a time. */
export class Engine {
  private now = 0;
  private completions = 0;
  private readonly stations: Station[];
  private readonly recorder: Recorder;
  private readonly calendar = new Heap<Timer>();
  private readonly stationTimers: Timer[];
  private readonly thinking = new Heap<Job>();
  private readonly thinkingTimer = new Timer('thinking', 0);
  /** By class: draws a think time, for the closed ones. */
  private readonly thinkSeconds: ((() => number) | null)[];
  private readonly spareJobs: Job[] = [];

  constructor(
    private readonly plan: Plan,
    random: Random,
  ) {
    this.stations = plan.stations.map((station) => new Station(station, plan.classCount, random));
    this.recorder = new Recorder(plan);
    this.stationTimers = plan.stations.map((_, index) => new Timer('station', index));
    for (const timer of [...this.stationTimers, this.thinkingTimer]) this.calendar.push(timer);
    this.thinkSeconds = Array.from({ length: plan.classCount }, () => null);
    for (const [index, { jobClass, population, pauseSeconds }] of plan.sources.entries()) {
      if (population === null) {
        const timer = new Timer('arrival', index);
        timer.key = pauseSeconds();
        this.calendar.push(timer);
        continue;
      }
      this.thinkSeconds[jobClass] = pauseSeconds;
      for (let count = 0; count < population; count++)
        this.retire(Object.assign(new Job(), { origin: jobClass }));
    }
  }

  /** Runs until this many jobs have completed since the start, or for `maxEvents`. Returns how many have. */
  run(completions: number, maxEvents: number): number {
    for (let events = 0; events < maxEvents && this.completions < completions; events++) {
      const timer = this.calendar.items[0]!;
      this.now = timer.key;
      if (timer.kind === 'station') this.endTurn(timer);
      else if (timer.kind === 'arrival') this.arrive(timer);
      else this.wake();
    }
    return this.completions;
  }

  closeBatch(): Batch {
    return this.recorder.closeBatch(this.now);
  }

  private arrive(timer: Timer): void {
    const source = this.plan.sources[timer.index]!;
    this.schedule(timer, this.now + source.pauseSeconds());
    const job = this.spareJobs.pop() ?? new Job();
    job.origin = source.drawClass ? source.drawClass() : source.jobClass;
    this.start(job);
  }

  private wake(): void {
    const job = this.thinking.items[0]!;
    this.thinking.remove(job);
    this.schedule(this.thinkingTimer, this.thinking.items[0]?.key ?? Infinity);
    this.start(job);
  }

  private start(job: Job): void {
    if (this.recorder.jobs >= this.plan.capacity) {
      this.recorder.lost();
      this.retire(job);
      return;
    }
    if (this.recorder.jobs >= MAX_JOBS_PRESENT) {
      throw new InputError(
        `the simulation passed its limit of ${MAX_JOBS_PRESENT} jobs at once`,
        'too-large',
      );
    }
    job.jobClass = job.origin;
    job.startedAt = this.now;
    job.demandSeconds = 0;
    job.foundServersBusy = false;
    job.step = -1;
    job.visitsLeft = 0;
    this.recorder.admitted(this.now);
    this.moveOn(job);
  }

  private endTurn(timer: Timer): void {
    const station = this.stations[timer.index]!;
    const job = station.endTurn(this.now);
    this.schedule(timer, station.nextTurnEndsAt());
    if (!job) return;
    this.recorder.left(timer.index, job, this.now);
    this.moveOn(job);
  }

  private moveOn(job: Job): void {
    const index = this.plan.route(job, this.stations, this.now);
    if (index === LEAVES) {
      this.completions++;
      this.recorder.completed(job, this.now);
      this.retire(job);
      return;
    }
    const station = this.stations[index]!;
    job.demandSeconds += job.remainingSeconds;
    this.recorder.reached(index, job, this.now);
    station.arrive(job, this.now);
    this.schedule(this.stationTimers[index]!, station.nextTurnEndsAt());
  }

  private retire(job: Job): void {
    const thinkSeconds = this.thinkSeconds[job.origin];
    if (!thinkSeconds) {
      this.spareJobs.push(job);
      return;
    }
    job.key = this.now + thinkSeconds();
    this.thinking.push(job);
    this.schedule(this.thinkingTimer, this.thinking.items[0]!.key);
  }

  private schedule(timer: Timer, time: number): void {
    timer.key = time;
    this.calendar.update(timer);
  }
}
