import { formatDay } from '../../../analyzer/forecast/outlook/format.js';
import { trackRecordSentence } from '../../../analyzer/forecast/outlook/sentence.js';
import { formatPercent } from '../../../shared/format.js';
import type { BandPoint, Outlook } from '../../../shared/outlook.js';
import { DAY_SECONDS } from '../../../shared/units.js';
import { axisTop, type ChartSpec, type Level, type Picture, type Point, type Spot } from './spec.js';

const HALF_DAY_SECONDS = DAY_SECONDS / 2;
/** Two years show the season, and leave the fan room. */
const SHOWN_SECONDS = 730 * DAY_SECONDS;

function bandOf(points: readonly BandPoint[]): ChartSpec['area'] {
  const edge = (side: 'low' | 'high') => points.map((point): Point => [point.time, point[side]]);
  return { label: '90% range', tone: 'today', points: [...edge('low'), ...edge('high').reverse()] };
}

/** The daily peaks, their course so far, and the fan of their futures. Null before there are two days. */
export function outlookChart(outlook: Outlook, saturationThroughput: number | null): ChartSpec | null {
  const { saturation, safeLimit, safeShare } = outlook;
  const isShown = ({ time }: { time: number }) => time > outlook.time - SHOWN_SECONDS;
  const [dailyPeaks, trend] = [outlook.dailyPeaks.filter(isShown), outlook.trend.filter(isShown)];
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
  // The fan starts at the time of the fit, which in a daemon is some hours ago.
  const fan = trend.filter(({ time }) => time > outlook.time - DAY_SECONDS);
  const hasTrend = trend.length > 1;
  return {
    x: {
      title: 'Time',
      unit: 'time',
      min: Math.min(...times) - HALF_DAY_SECONDS,
      max: Math.max(...times) + HALF_DAY_SECONDS,
    },
    y: {
      title: 'Peak requests per second',
      unit: 'number',
      max: axisTop([limit, outlook.peakThroughput, ...dailyPeaks.map((at) => at.throughput)], 1.25),
    },
    dots: {
      label: 'Daily peak',
      tone: 'blue',
      points: dailyPeaks.map((peak) => [peak.time, peak.throughput]),
    },
    lines: hasTrend
      ? [{ label: 'Weekly high', tone: 'today', points: trend.map((at) => [at.time, at.throughput]) }]
      : [],
    area: hasTrend ? bandOf(fan) : undefined,
    levels,
    spots,
  };
}

/** Earlier forecasts beside what came. Null until there are two. */
export function pastForecastsChart({ pastForecasts = [] }: Outlook): Picture | null {
  if (pastForecasts.length < 2) return null;
  const times = pastForecasts.map(({ time }) => time);
  const margin = 7 * DAY_SECONDS;
  return {
    title: 'How past forecasts fared',
    summary: trackRecordSentence(pastForecasts),
    spec: {
      x: { title: 'Time', unit: 'time', min: Math.min(...times) - margin, max: Math.max(...times) + margin },
      y: {
        title: 'Peak requests per second',
        unit: 'number',
        max: axisTop(
          pastForecasts.flatMap((each) => [each.throughput, each.actualThroughput]),
          1.5,
        ),
      },
      lines: [
        {
          label: 'Forecast',
          tone: 'today',
          points: pastForecasts.map((each) => [each.time, each.throughput]),
        },
      ],
      dots: {
        label: 'What came',
        tone: 'blue',
        points: pastForecasts.map((each) => [each.time, each.actualThroughput]),
      },
      area: bandOf(pastForecasts),
    },
  };
}
