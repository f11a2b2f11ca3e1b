import type uPlot from 'uplot';
import { formatNumber, formatPercent, formatSeconds } from '../../../shared/format.js';
import { DAY_SECONDS } from '../../../shared/units.js';
import type { Axis } from './spec.js';

const LABEL_CHARACTER_PX = 7.2;

export const FORMATS: Record<Axis['unit'], (value: number) => string> = {
  number: formatNumber,
  ratio: formatPercent,
  seconds: formatSeconds,
  // To the second, since a capture has many points in a minute.
  time: (time) => `${new Date(time * 1000).toISOString().slice(0, 19).replace('T', ' ')} UTC`,
};

function timeTick(time: number, stepSeconds: number): string {
  const [, day, month, year, clock = ''] = new Date(time * 1000).toUTCString().split(' ');
  if (stepSeconds >= 28 * DAY_SECONDS) return `${month} ${year}`;
  if (time % DAY_SECONDS === 0) return `${Number(day)} ${month}`;
  return clock.slice(0, stepSeconds < 60 ? 8 : 5);
}

interface AxisStyle {
  font: string;
  text: string;
  grid: string;
}

/** uPlot's x and y axes. */
export function plotAxes(
  [x, y]: [Axis['unit'], Axis['unit']],
  { font, text, grid }: AxisStyle,
): uPlot.Axis[] {
  const axis = (unit: Axis['unit']): uPlot.Axis => ({
    font,
    stroke: text,
    gap: 7,
    ticks: { show: false },
    grid: { stroke: grid, width: 1 },
    values: (_plot, ticks, _axis, _space, step) =>
      ticks.map((tick) => (unit === 'time' ? timeTick(tick, step) : FORMATS[unit](tick))),
  });
  const widthOf = (labels: string[] | null) =>
    Math.ceil(12 + LABEL_CHARACTER_PX * Math.max(4, ...(labels ?? []).map((label) => label.length)));
  return [
    { ...axis(x), size: 24, space: 68, grid: { show: false } },
    { ...axis(y), size: (_plot, labels) => widthOf(labels), space: 36 },
  ];
}
