import { itemAt } from '../../../shared/lists.js';
import type { Discipline } from '../../../shared/schemas/network.js';
import type { Job } from './job.js';
import type { Random } from './random.js';

export interface WaitingLine {
  add(job: Job): void;
  /** For a job that was preempted, which goes before others of its rank. */
  putBack(job: Job): void;
  take(): Job | null;
}

class FirstComeLine implements WaitingLine {
  first: Job | null = null;
  private last: Job | null = null;

  add(job: Job): void {
    job.behind = null;
    if (this.first && this.last) this.last.behind = job;
    else this.first = job;
    this.last = job;
  }

  putBack(job: Job): void {
    job.behind = this.first;
    if (!this.first) this.last = job;
    this.first = job;
  }

  take(): Job | null {
    const job = this.first;
    this.first = job && job.behind;
    return job;
  }
}

class LastComeLine extends FirstComeLine {
  override add(job: Job): void {
    this.putBack(job);
  }
}

class RandomLine implements WaitingLine {
  private readonly jobs: Job[] = [];

  constructor(private readonly random: Random) {}

  add(job: Job): void {
    this.jobs.push(job);
  }

  putBack(job: Job): void {
    this.add(job);
  }

  take(): Job | null {
    if (this.jobs.length === 0) return null;
    const index = Math.floor(this.random() * this.jobs.length);
    const job = itemAt(this.jobs, index);
    this.jobs[index] = itemAt(this.jobs, -1);
    this.jobs.pop();
    return job;
  }
}

class PriorityLine implements WaitingLine {
  private readonly byClass: FirstComeLine[];

  constructor(classCount: number) {
    this.byClass = Array.from({ length: classCount }, () => new FirstComeLine());
  }

  add(job: Job): void {
    itemAt(this.byClass, job.jobClass).add(job);
  }

  putBack(job: Job): void {
    itemAt(this.byClass, job.jobClass).putBack(job);
  }

  take(): Job | null {
    return this.byClass.find((line) => line.first)?.take() ?? null;
  }
}

export function waitingLineFor(discipline: Discipline, classCount: number, random: Random): WaitingLine {
  if (discipline === 'random') return new RandomLine(random);
  if (discipline.startsWith('priority')) return new PriorityLine(classCount);
  return discipline.startsWith('lcfs') ? new LastComeLine() : new FirstComeLine();
}
