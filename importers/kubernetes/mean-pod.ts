// From the store's totals by age to the mean warm pod of a release.
import { findWarmBand, type AgeSample, type WarmUp } from '../../analyzer/forecast/workloads/warm-up.js';
import { groupBy } from '../../shared/group-by.js';
import { addByStep, valueAt } from '../../shared/step-values.js';
import { timeAt, type Grid } from '../prometheus/grid.js';
import { addSeries, labelOf, measured, type Series } from '../prometheus/matrix.js';
import { AGE_BAND } from './queries.js';

const bandOf = (series: Series): number => Number(labelOf(series, AGE_BAND));

export function totalOf(series: readonly Series[], measure: string, { points }: Grid): Float64Array {
  return addByStep(
    measured(series, measure).map(({ values }) => values),
    points,
  );
}

function ageSamples(use: readonly Series[], steps: readonly number[], grid: Grid): AgeSample[] {
  return [...groupBy(use, bandOf)].flatMap(([band, series]) => {
    const [counts, requests, cores] = [
      totalOf(series, 'pods', grid),
      totalOf(series, 'requests', grid),
      totalOf(series, 'cores', grid),
    ];
    return steps.flatMap((step) => {
      const pods = valueAt(counts, step);
      const sample = { throughput: valueAt(requests, step) / pods, cores: valueAt(cores, step) / pods };
      return sample.throughput >= 0 && sample.cores >= 0
        ? { band, time: timeAt(grid, step), pods, ...sample }
        : [];
    });
  });
}

/** Each measure per pod, over the pods past their warm-up. NaN outside the release's steps. */
export function meanWarmPod(
  use: readonly Series[],
  steps: readonly number[],
  grid: Grid,
): WarmUp & { series: Series[] } {
  const warmUp = findWarmBand(ageSamples(use, steps, grid), grid.stepSeconds);
  const warm = use.filter((series) => bandOf(series) >= warmUp.band);
  const own = new Set(steps);
  const pods = totalOf(warm, 'pods', grid).map((count, step) => (own.has(step) ? count : NaN));
  const series = addSeries(warm, AGE_BAND).map(({ labels, values }) => ({
    labels,
    values: values.map((total, step) => total / valueAt(pods, step)),
  }));
  return { ...warmUp, series };
}
