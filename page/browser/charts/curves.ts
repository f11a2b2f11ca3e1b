import { responseCurve, usersCurve, type ResponseCurve } from '../../../analyzer/forecast/what-if/curves.js';
import type { Analysis } from '../../../shared/analysis.js';
import { formatNumber, formatRate, formatSeconds } from '../../../shared/format.js';
import { itemAt } from '../../../shared/lists.js';
import type { Forecast, WhatIfAnswer, WhatIfQuestion } from '../../../shared/what-if.js';
import { axisTop, valueAt, type Line, type Picture, type Point, type Spot, type Tone } from './spec.js';

/** The response axis ends at this multiple of the time at the knee: the curve itself has no end. */
const KNEE_MULTIPLE = 4;

function loadSpot(label: string, tone: Tone, { throughput, responseSeconds }: Forecast): Spot[] {
  return throughput !== null && responseSeconds
    ? [{ label, tone, at: [throughput, responseSeconds.mean] }]
    : [];
}

/** The curve stops just short of saturation. A load nearer than that gets a point of its own. */
function lineOf({ points }: ResponseCurve, statistic: 'mean' | 'p95', loads: Forecast[]): Point[] {
  const nearer = loads.flatMap(({ throughput, responseSeconds }) =>
    responseSeconds && throughput !== null && throughput > itemAt(points, -1).throughput
      ? [{ ...responseSeconds, throughput }]
      : [],
  );
  return [...points, ...nearer.sort((one, other) => one.throughput - other.throughput)].map((point) => [
    point.throughput,
    point[statistic],
  ]);
}

const changesSystem = ({ changes, mix, replicas }: WhatIfQuestion) => Boolean(changes ?? mix ?? replicas);

/** Response time against load: today's curve, and the scenario's when its system differs. */
export function responseChart(
  analysis: Analysis,
  question: WhatIfQuestion,
  answer: WhatIfAnswer,
): Picture | null {
  const isAnotherSystem = changesSystem(question);
  const today = responseCurve(analysis);
  const curve = isAnotherSystem ? responseCurve(analysis, question) : today;
  if (!today || !curve) return null;
  // The curve is of an open load, so a closed one does not lie on it.
  const loads = [...(isAnotherSystem ? [] : [answer.before]), ...(question.users ? [] : [answer])];
  const tone = isAnotherSystem ? 'scenario' : 'today';
  const mean: Line = {
    label: isAnotherSystem ? 'Scenario' : 'Mean',
    tone,
    points: lineOf(curve, 'mean', loads),
  };
  const lines: Line[] = [
    ...(isAnotherSystem
      ? [{ label: 'Today', tone: 'today', points: lineOf(today, 'mean', [answer.before]) } as const]
      : []),
    mean,
    { label: isAnotherSystem ? 'Its p95' : 'p95', tone, isDashed: true, points: lineOf(curve, 'p95', loads) },
  ];
  const unloadedSeconds = itemAt(curve.points, 0).mean;
  const kneeSeconds = valueAt(mean, curve.kneeThroughput) ?? unloadedSeconds;
  const isAnotherLoad = isAnotherSystem || answer.throughput !== answer.before.throughput;
  const spots = [
    { label: 'knee', tone, isHollow: true, at: [curve.kneeThroughput, kneeSeconds] } as const,
    ...loadSpot('today', 'today', answer.before),
    ...(isAnotherLoad ? loadSpot('scenario', 'scenario', answer) : []),
  ];
  const { target } = question;
  const heights = [KNEE_MULTIPLE * kneeSeconds, target?.responseSeconds, ...spots.map(({ at }) => at[1])];
  const limits = [answer, answer.before].map(({ saturationThroughput }) => saturationThroughput?.estimate);
  return {
    title: 'Response time against load',
    summary: `The mean starts at ${formatSeconds(unloadedSeconds)} and climbs steeply past the knee, at ${formatRate(curve.kneeThroughput)} and ${formatSeconds(kneeSeconds)}.`,
    spec: {
      x: { title: 'Requests per second', unit: 'number', max: axisTop(limits, 1.02) },
      y: { title: 'Response time', unit: 'seconds', max: axisTop(heights, 1.15) },
      lines,
      spots,
      levels: target && [{ label: 'target', tone: 'amber', y: target.responseSeconds }],
    },
  };
}

/** Throughput against users who each wait for their answer, between its asymptotic bounds. */
export function usersChart(
  analysis: Analysis,
  question: WhatIfQuestion,
  answer: WhatIfAnswer,
): Picture | null {
  const curve = usersCurve(analysis, question);
  if (!curve) return null;
  const { points, kneeUsers, thinkSeconds } = curve;
  const pointsOf = (figure: 'throughput' | 'upperBound' | 'lowerBound') =>
    points.map((point) => [point.users, point[figure]] as const);
  const tone = changesSystem(question) ? 'scenario' : 'today';
  const expected: Line = { label: 'Expected', tone, points: pointsOf('throughput') };
  const atKnee = valueAt(expected, kneeUsers);
  const spots: Spot[] =
    atKnee === null ? [] : [{ label: 'knee', tone, isHollow: true, at: [kneeUsers, atKnee] }];
  if (question.users && answer.throughput !== null) {
    spots.push({ label: 'scenario', tone: 'scenario', at: [question.users, answer.throughput] });
  }
  return {
    title: 'Throughput against users',
    summary: `With ${formatSeconds(thinkSeconds)} between a user’s requests, the knee is at ${formatNumber(Math.max(1, Math.round(kneeUsers)))} users. More users mostly add waiting.`,
    spec: {
      x: { title: 'Users', unit: 'number', max: axisTop([points.at(-1)?.users, question.users], 1) },
      y: {
        title: 'Requests per second',
        unit: 'number',
        max: axisTop(
          points.map((point) => point.upperBound),
          1.15,
        ),
      },
      lines: [
        { label: 'At most', tone: 'muted', isDashed: true, points: pointsOf('upperBound') },
        { label: 'At least', tone: 'blue', isDashed: true, points: pointsOf('lowerBound') },
        expected,
      ],
      spots,
    },
  };
}
