import { Histogram } from './histogram.js';

/** The totals of one stretch of a run. */
export class Batch {
  seconds = 0;
  offered = 0;
  lost = 0;
  foundServersBusy = 0;
  /** By the class that jobs started in. */
  readonly completions: Float64Array;
  readonly responseSeconds: Float64Array;
  readonly waitSeconds: Float64Array;
  readonly responses = new Histogram();
  readonly waits = new Histogram();
  /** Integrals over time, in the whole system. */
  jobSeconds = 0;
  squaredJobSeconds = 0;
  /** By station. */
  readonly busySeconds: Float64Array;
  /** At `station * classCount + jobClass`. */
  readonly stationJobSeconds: Float64Array;
  readonly stationWorkSeconds: Float64Array;
  readonly stationVisits: Float64Array;

  constructor(stationCount: number, classCount: number) {
    this.completions = new Float64Array(classCount);
    this.responseSeconds = new Float64Array(classCount);
    this.waitSeconds = new Float64Array(classCount);
    this.busySeconds = new Float64Array(stationCount);
    this.stationJobSeconds = new Float64Array(stationCount * classCount);
    this.stationWorkSeconds = new Float64Array(stationCount * classCount);
    this.stationVisits = new Float64Array(stationCount * classCount);
  }
}
