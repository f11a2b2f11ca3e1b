import { InputError } from '../../../shared/errors.js';
import { itemAt, zip } from '../../../shared/lists.js';
import type { Batch } from './batch.js';
import { Heap, type HeapItem } from './heap.js';
import { Job } from './job.js';
import { LEAVES, type Plan, type Source } from './plan.js';
import type { Random } from './random.js';
import { Recorder, type StationRecorder } from './recorder.js';
import { Station } from './station.js';

/** Memory follows the jobs present, so a line that runs away must end the run. */
export const MAX_JOBS_PRESENT = 1_000_000;

/** The next event of a station, of the thinking jobs, or of an open source. */
class Timer implements HeapItem {
  key = Infinity;
  heapIndex = 0;

  constructor(readonly ring: () => void) {}
}

/** A station with what the engine keeps about it. */
interface Stop {
  station: Station;
  recorder: StationRecorder;
  timer: Timer;
}

/** Runs a plan, one event at a time. */
export class Engine {
  private now = 0;
  private completions = 0;
  private readonly stations: Station[];
  private readonly recorder: Recorder;
  private readonly calendar = new Heap<Timer>();
  private readonly stops: Stop[];
  private readonly thinking = new Heap<Job>();
  private readonly thinkingTimer = new Timer(() => this.wake());
  /** By class: draws a think time, for the closed ones. */
  private readonly thinkSeconds: ((() => number) | null)[];
  private readonly spareJobs: Job[] = [];

  constructor(
    private readonly plan: Plan,
    random: Random,
  ) {
    this.stations = plan.stations.map((station) => new Station(station, plan.classCount, random));
    this.recorder = new Recorder(plan);
    this.stops = zip(this.stations, this.recorder.stations).map(([station, recorder]) => {
      const stop: Stop = { station, recorder, timer: new Timer(() => this.endTurn(stop)) };
      this.calendar.push(stop.timer);
      return stop;
    });
    this.calendar.push(this.thinkingTimer);
    this.thinkSeconds = Array.from({ length: plan.classCount }, () => null);
    for (const source of plan.sources) {
      const { jobClass, population, pauseSeconds } = source;
      if (population === null) {
        const timer: Timer = new Timer(() => this.arrive(source, timer));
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
      const timer = this.calendar.least();
      this.now = timer.key;
      timer.ring();
    }
    return this.completions;
  }

  closeBatch(): Batch {
    return this.recorder.closeBatch(this.now);
  }

  private arrive(source: Source, timer: Timer): void {
    this.schedule(timer, this.now + source.pauseSeconds());
    const job = this.spareJobs.pop() ?? new Job();
    job.origin = source.drawClass ? source.drawClass() : source.jobClass;
    this.start(job);
  }

  private wake(): void {
    const job = this.thinking.least();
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

  private endTurn({ station, recorder, timer }: Stop): void {
    const job = station.endTurn(this.now);
    this.schedule(timer, station.nextTurnEndsAt());
    if (!job) return;
    recorder.left(job, this.now);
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
    const { station, recorder, timer } = itemAt(this.stops, index);
    job.demandSeconds += job.remainingSeconds;
    recorder.reached(job, this.now);
    station.arrive(job, this.now);
    this.schedule(timer, station.nextTurnEndsAt());
  }

  private retire(job: Job): void {
    const thinkSeconds = this.thinkSeconds[job.origin];
    if (!thinkSeconds) {
      this.spareJobs.push(job);
      return;
    }
    job.key = this.now + thinkSeconds();
    this.thinking.push(job);
    this.schedule(this.thinkingTimer, this.thinking.least().key);
  }

  private schedule(timer: Timer, time: number): void {
    timer.key = time;
    this.calendar.update(timer);
  }
}
