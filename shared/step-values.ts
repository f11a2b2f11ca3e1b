/** One non-negative value per step of a timeline; NaN where nothing was reported. */
export type StepValues = ArrayLike<number>;

/** Nothing was reported outside the timeline either. Every comparison with NaN is false. */
export function valueAt(values: StepValues, step: number): number {
  return values[step] ?? NaN;
}

export function lastReported(values: StepValues): number {
  return Array.from(values).findLast((value) => value >= 0) ?? NaN;
}

/** The mean of what was reported in the steps from `first` up to, but not including, `end`. */
export function meanReported(values: StepValues, first = 0, end = values.length): number | null {
  let total = 0;
  let count = 0;
  for (let step = Math.max(0, first); step < end; step++) {
    const value = valueAt(values, step);
    if (!(value >= 0)) continue;
    total += value;
    count++;
  }
  return count > 0 ? total / count : null;
}

/** The sum in each step; NaN where none reported. */
export function addByStep(all: readonly StepValues[], steps: number): Float64Array {
  const totals = new Float64Array(steps).fill(NaN);
  for (const values of all) {
    for (let step = 0; step < steps; step++) {
      const value = valueAt(values, step);
      if (value >= 0) totals[step] = (totals[step] || 0) + value;
    }
  }
  return totals;
}
