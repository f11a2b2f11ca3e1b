import { sumOf } from '../../../shared/arithmetic.js';
import { itemAt } from '../../../shared/lists.js';
import { Histogram } from './histogram.js';

/** Of the jobs that started in one class. */
export class ClassTotals {
  completions = 0;
  responseSeconds = 0;
  waitSeconds = 0;
}

/** Of one class at one station. */
export class VisitTotals {
  visits = 0;
  workSeconds = 0;
  jobSeconds = 0;
}

export interface StationTotals {
  busySeconds: number;
  classes: VisitTotals[];
}

/** The totals of one stretch of a run. */
export class Batch {
  seconds = 0;
  offered = 0;
  lost = 0;
  foundServersBusy = 0;
  readonly responses = new Histogram();
  readonly waits = new Histogram();
  /** Integrals over time, in the whole system. */
  jobSeconds = 0;
  squaredJobSeconds = 0;
  classes: ClassTotals[] = [];
  stations: StationTotals[] = [];

  /** For one class, or for all. */
  total(field: keyof ClassTotals, jobClass?: number): number {
    return totalOf(this.classes, field, jobClass);
  }

  atStation(station: number, field: keyof VisitTotals, jobClass?: number): number {
    return totalOf(itemAt(this.stations, station).classes, field, jobClass);
  }
}

function totalOf<Field extends string>(
  classes: Record<Field, number>[],
  field: Field,
  jobClass?: number,
): number {
  return jobClass === undefined
    ? sumOf(classes, (totals) => totals[field])
    : itemAt(classes, jobClass)[field];
}
