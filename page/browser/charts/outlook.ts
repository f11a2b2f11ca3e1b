import { formatDay } from '../../../analyzer/forecast/outlook/format.js';
import { formatPercent } from '../../../shared/format.js';
import type { Outlook } from '../../../shared/outlook.js';
import { DAY_SECONDS } from '../../../shared/units.js';
import { axisTop, type ChartSpec, type Level, type Point, type Spot } from './spec.js';

const HALF_DAY_SECONDS = DAY_SECONDS / 2;

/** The daily peaks, and their trend running on to the limits. Null before there are two days. */
export function outlookChart(outlook: Outlook, saturationThroughput: number | null): ChartSpec | null {
  const { dailyPeaks, trend, saturation, safeLimit, safeShare } = outlook;
  if (dailyPeaks.length < 2) return null;
  const all = [...dailyPeaks, ...trend];
  const times = all.map(({ time }) => time);
  const limit = saturation?.throughput ?? saturationThroughput;
  const levels: Level[] = limit
    ? [
        { label: 'saturation', tone: 'limit', y: limit },
        {
          label: `${formatPercent(safeShare)} of it`,
          tone: 'amber',
          y: safeLimit?.throughput ?? limit * safeShare,
        },
      ]
    : [];
  const spots = (
    [
      [saturation, 'limit'],
      [safeLimit, 'amber'],
    ] as const
  ).flatMap(([crossing, tone]): Spot[] =>
    crossing?.secondsFromNow
      ? [{ label: formatDay(crossing.time), tone, at: [crossing.time, crossing.throughput] }]
      : [],
  );
  const edge = (side: 'low' | 'high') => trend.map((point): Point => [point.time, point[side]]);
  const hasTrend = trend.length > 1;
  return {
    x: {
      title: 'Time',
      unit: 'time',
      min: Math.min(...times) - HALF_DAY_SECONDS,
      max: Math.max(...times) + HALF_DAY_SECONDS,
    },
    y: {
      title: 'Peak requests a second',
      unit: 'number',
      max: axisTop([limit, outlook.peakThroughput, ...dailyPeaks.map((at) => at.throughput)], 1.25),
    },
    dots: {
      label: 'Daily peak',
      tone: 'blue',
      points: dailyPeaks.map((peak) => [peak.time, peak.throughput]),
    },
    lines: hasTrend
      ? [{ label: 'Trend', tone: 'today', points: trend.map((at) => [at.time, at.throughput]) }]
      : [],
    area: hasTrend
      ? { label: 'Its range', tone: 'today', points: [...edge('low'), ...edge('high').reverse()] }
      : undefined,
    levels,
    spots,
  };
}
