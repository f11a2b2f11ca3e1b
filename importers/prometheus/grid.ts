/** Evenly spaced times, in whole seconds since 1970. */
export interface Grid {
  start: number;
  stepSeconds: number;
  points: number;
}

export function timeAt(grid: Grid, index: number): number {
  return grid.start + index * grid.stepSeconds;
}

export function endOf(grid: Grid): number {
  return timeAt(grid, grid.points - 1);
}

/**
 * The multiples of the step from `first` to `last`. VictoriaMetrics and the query frontends of Thanos and
 * Mimir move any other times onto these.
 */
export function alignedGrid(first: number, last: number, stepSeconds: number): Grid {
  const start = Math.ceil(first / stepSeconds) * stepSeconds;
  return { start, stepSeconds, points: Math.max(0, Math.floor((last - start) / stepSeconds) + 1) };
}

/** Pieces of at most `maxPoints` that hold each point once. */
export function splitGrid(grid: Grid, maxPoints: number): Grid[] {
  return Array.from({ length: Math.ceil(grid.points / maxPoints) }, (_, piece) => ({
    start: timeAt(grid, piece * maxPoints),
    stepSeconds: grid.stepSeconds,
    points: Math.min(maxPoints, grid.points - piece * maxPoints),
  }));
}

/** At most `most` of the grid's times, evenly spaced and including the last. */
export function thinGrid(grid: Grid, most: number): Grid {
  const stride = Math.ceil(grid.points / most);
  const points = Math.ceil(grid.points / stride);
  const stepSeconds = stride * grid.stepSeconds;
  return { start: endOf(grid) - (points - 1) * stepSeconds, stepSeconds, points };
}
