/** Each is a colour of the theme, by the name of its CSS variable. */
export type Tone = 'today' | 'scenario' | 'limit' | 'amber' | 'blue' | 'muted';

export type Point = readonly [x: number, y: number];

interface Labelled {
  label: string;
  tone: Tone;
}

/** Points are in the order of x. A null breaks the line. */
export interface Line extends Labelled {
  points: readonly (readonly [x: number, y: number | null])[];
  isDashed?: boolean;
  isFilled?: boolean;
}

/** Measurements, or the corners of a shaded area. */
interface Shape extends Labelled {
  points: readonly Point[];
}

/** One point, named on the chart. */
export interface Spot extends Labelled {
  at: Point;
  isHollow?: boolean;
}

/** A level across the chart, named on it. */
export interface Level extends Labelled {
  y: number;
}

export interface Axis {
  title: string;
  min?: number;
  max: number;
  /** `time` is seconds since 1970. */
  unit: 'number' | 'ratio' | 'seconds' | 'time';
}

export interface ChartSpec {
  x: Axis;
  y: Axis;
  lines: Line[];
  dots?: Shape;
  area?: Shape;
  spots?: Spot[];
  levels?: Level[];
}

export interface Picture {
  title: string;
  /** What the chart shows, in a sentence or two: its caption and its text alternative. */
  summary: string;
  spec: ChartSpec;
}

/** The line's height at x, or null past its ends and in its gaps. */
export function valueAt({ points }: Pick<Line, 'points'>, x: number): number | null {
  const index = points.findIndex(([each]) => each >= x);
  const [after, before] = [points[index], points[index - 1]];
  if (after?.[0] === x) return after[1];
  if (after?.[1] == null || before?.[1] == null) return null;
  return before[1] + ((after[1] - before[1]) * (x - before[0])) / (after[0] - before[0]);
}

/** The top of an axis with a little room above the values; 1 when none is above 0. */
export function axisTop(values: readonly (number | null | undefined)[], margin = 1.08): number {
  return values.reduce<number>((top, value) => Math.max(top, value ?? 0), 0) * margin || 1;
}
