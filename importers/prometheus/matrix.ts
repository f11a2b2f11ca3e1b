import { groupBy } from '../../shared/group-by.js';
import { itemAt } from '../../shared/lists.js';
import { addByStep } from '../../shared/step-values.js';
import { timeAt, type Grid } from './grid.js';
import { MEASURE } from './promql.js';

export type Labels = ReadonlyMap<string, string>;

export interface Series {
  labels: Labels;
  /** One for each point of the grid; NaN where the server gave nothing, or nothing finite. */
  values: Float64Array;
}

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Joins the answers for the pieces of a range, by labels and by time. */
export class Matrix {
  private readonly seriesByKey = new Map<string, Series>();

  constructor(private readonly grid: Grid) {}

  /** Takes an answer's `data`. False when that is not a matrix. */
  add(data: unknown): boolean {
    if (!isRecord(data) || data.resultType !== 'matrix') return false;
    const result = data.result ?? [];
    return Array.isArray(result) && result.every((entry) => this.addSeries(entry));
  }

  series(): Series[] {
    return [...this.seriesByKey.values()];
  }

  private addSeries(entry: unknown): boolean {
    if (!isRecord(entry) || !isRecord(entry.metric)) return false;
    // A series of native histograms has no `values`.
    const samples = entry.values ?? [];
    const labels = Object.entries(entry.metric).sort(([a], [b]) => (a < b ? -1 : 1));
    if (!Array.isArray(samples) || labels.some(([, value]) => typeof value !== 'string')) return false;
    const { values } = this.seriesOf(labels as [string, string][]);
    for (const sample of samples) {
      if (!Array.isArray(sample) || typeof sample[0] !== 'number' || typeof sample[1] !== 'string')
        return false;
      const index = Math.round((sample[0] - this.grid.start) / this.grid.stepSeconds);
      const value = Number(sample[1] || NaN);
      if (Number.isFinite(value) && index >= 0 && index < values.length) values[index] = value;
    }
    return true;
  }

  private seriesOf(labels: [string, string][]): Series {
    const key = JSON.stringify(labels);
    let series = this.seriesByKey.get(key);
    if (!series) {
      series = { labels: new Map(labels), values: new Float64Array(this.grid.points).fill(NaN) };
      this.seriesByKey.set(key, series);
    }
    return series;
  }
}

/** Series that were read at some of a grid's times, with NaN at the others. */
export function spreadOver(whole: Grid, some: Grid, all: Series[]): Series[] {
  if (some === whole) return all;
  return all.map(({ labels, values }) => {
    const spread = new Float64Array(whole.points).fill(NaN);
    values.forEach(
      (value, point) => (spread[(timeAt(some, point) - whole.start) / whole.stepSeconds] = value),
    );
    return { labels, values: spread };
  });
}

/** A label that is absent is an empty one. */
export function labelOf({ labels }: Series, name: string): string {
  return labels.get(name) ?? '';
}

/** The series of one part of a `union`, with these labels too. */
export function measured(
  all: readonly Series[],
  measure: string,
  labels: Record<string, string> = {},
): Series[] {
  const wanted = Object.entries({ [MEASURE]: measure, ...labels });
  return all.filter((series) => wanted.every(([name, value]) => labelOf(series, name) === value));
}

/** Adds up the series that differ in one label alone. */
export function addSeries(all: readonly Series[], label?: string): Series[] {
  const keyOf = ({ labels }: Series): string =>
    JSON.stringify([...labels].filter(([name]) => name !== label));
  return [...groupBy(all, keyOf).values()].map((same) => {
    const { labels, values } = itemAt(same, 0);
    return {
      labels,
      values: addByStep(
        same.map((one) => one.values),
        values.length,
      ),
    };
  });
}
