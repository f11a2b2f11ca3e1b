import type { Job } from './job.js';
import type { Station, StationPlan } from './station.js';

export const LEAVES = -1;

export interface Source {
  jobClass: number;
  /** Null when arrivals are open. */
  population: number | null;
  /** Draws the time between arrivals, or one job's think time. */
  pauseSeconds: () => number;
  /** In place of the source's own class, for one stream that carries several. */
  drawClass?: () => number;
}

/** What the engine runs. Queues and networks both come down to this. */
export interface Plan {
  classCount: number;
  /** The classes that jobs start in, at a rate above 0. */
  activeClasses: { name: string; jobClass: number }[];
  stations: StationPlan[];
  sources: Source[];
  /** An arrival that finds this many jobs is turned away. */
  capacity: number;
  /** The mean number of turns at stations for one job: what a run costs. */
  turnsPerJob: number;
  /** The next station of a job, whose `remainingSeconds` it sets, or LEAVES. A new job's `step` is -1. */
  route(job: Job, stations: readonly Station[], now: number): number;
}
