import type { DemandStep } from '../../../shared/analysis.js';
import {
  formatChange,
  formatPercent,
  formatRate,
  formatSeconds,
  formatTime,
} from '../../../shared/format.js';
import type { HistoryPoint } from '../../../shared/history.js';
import { itemAt, zip } from '../../../shared/lists.js';
import { getOwn } from '../../../shared/records.js';
import { median } from '../../../shared/statistics.js';
import { plain } from '../words.js';
import { axisTop, valueAt, type Axis, type Line, type Picture, type Spot, type Tone } from './spec.js';

const RESOURCE_TONES: Tone[] = ['today', 'blue', 'amber', 'muted'];

/** A pause this many times the usual spacing is a time when nothing was recorded. */
const GAP_RATIO = 2.5;

type Read = (point: HistoryPoint) => number | null;

function pointsOf(history: readonly HistoryPoint[], read: Read): Line['points'] {
  const pauses = history.map(({ time }, index) => time - (history[index - 1]?.time ?? time));
  const usualSeconds = median(pauses.slice(1));
  return zip(history, pauses).flatMap(([point, pauseSeconds]): Line['points'] => {
    const isAfterGap = pauseSeconds > GAP_RATIO * Math.max(usualSeconds, point.seconds);
    const measured = [point.time, read(point)] as const;
    return isAfterGap ? [[point.time - pauseSeconds / 2, null], measured] : [measured];
  });
}

function highest({ points }: Pick<Line, 'points'>): { time: number; value: number } | null {
  let best = null;
  for (const [time, value] of points)
    if (value !== null && (!best || value > best.value)) best = { time, value };
  return best;
}

function timeAxis(history: readonly HistoryPoint[]): Axis {
  const [first, last] = [itemAt(history, 0), itemAt(history, -1)];
  return { title: 'Time', unit: 'time', min: Math.min(first.time, last.time - 10), max: last.time };
}

function oneLineChart(
  history: readonly HistoryPoint[],
  {
    title,
    unit,
    read,
    format,
  }: Pick<Axis, 'title' | 'unit'> & { read: Read; format: (value: number) => string },
): Picture | null {
  const line: Line = { label: title, tone: 'today', isFilled: true, points: pointsOf(history, read) };
  const peak = highest(line);
  return (
    peak && {
      title,
      summary: `The highest was ${format(peak.value)}, at ${formatTime(peak.time)}.`,
      spec: { x: timeAxis(history), y: { title, unit, max: axisTop([peak.value]) }, lines: [line] },
    }
  );
}

function describeStep({ resource, time, changeRatio }: DemandStep): string {
  return ` The demand on ${plain(resource)} changed by ${formatChange(changeRatio)} at ${formatTime(time)}.`;
}

/** On its resource's line, or at the foot of the chart where that is not drawn. */
function stepSpot({ resource, time, changeRatio }: DemandStep, lines: readonly Line[]): Spot {
  const line = lines.find(({ label }) => label === plain(resource));
  const at = [time, (line && valueAt(line, time)) ?? 0] as const;
  return { label: `demand ${formatChange(changeRatio)}`, tone: changeRatio > 0 ? 'limit' : 'blue', at };
}

function utilizationChart(
  history: readonly HistoryPoint[],
  rankedIds: readonly string[],
  steps: readonly DemandStep[],
): Picture | null {
  const reader =
    (id: string): Read =>
    (point) =>
      getOwn(point.utilization, id) ?? null;
  const ids = [...new Set([...rankedIds, ...Object.keys(itemAt(history, -1).utilization)])];
  const known = ids.filter((id) => history.some((point) => reader(id)(point) !== null));
  const lines = zip(known, RESOURCE_TONES).map(([id, tone]) => ({
    label: plain(id),
    tone,
    points: pointsOf(history, reader(id)),
  }));
  if (lines.length === 0) return null;
  const peaks = lines.map((line) => highest(line)?.value ?? 0);
  const listed = lines.map(({ label }, index) => `${label} ${formatPercent(peaks[index])}`).join(', ');
  const shown = steps.filter(
    ({ time }) => time >= itemAt(history, 0).time && time <= itemAt(history, -1).time,
  );
  const more =
    known.length > lines.length ? ` These are the first ${lines.length} of ${known.length} resources.` : '';
  return {
    title: 'Utilization',
    summary: `At their highest: ${listed}.${more}${shown.map(describeStep).join('')}`,
    spec: {
      x: timeAxis(history),
      y: { title: 'Utilization', unit: 'ratio', max: axisTop([1, ...peaks], 1) },
      lines,
      spots: shown.map((step) => stepSpot(step, lines)),
    },
  };
}

/** The charts for which there is data. Of the resources, the first few of `rankedIds` are drawn. */
export function historyCharts(
  history: readonly HistoryPoint[],
  rankedIds: readonly string[],
  steps: readonly DemandStep[] = [],
): Picture[] {
  if (history.length < 2) return [];
  return [
    oneLineChart(history, {
      title: 'Requests per second',
      unit: 'number',
      read: (at) => at.throughput,
      format: formatRate,
    }),
    utilizationChart(history, rankedIds, steps),
    oneLineChart(history, {
      title: 'Measured response time',
      unit: 'seconds',
      read: (at) => at.responseSeconds,
      format: formatSeconds,
    }),
  ].filter((chart) => chart !== null);
}
