import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { replayCapture } from '../../agent/sampling/replay.js';
import { analyze } from '../../analyzer/forecast/analysis/analyze.js';
import { whatIf } from '../../analyzer/forecast/what-if/what-if.js';
import type { Analysis, Estimate } from '../../shared/analysis.js';
import { parseCapacities } from '../../shared/capacity.js';
import { itemAt } from '../../shared/lists.js';
import { median } from '../../shared/statistics.js';

export const RECORDINGS = fileURLToPath(new URL('recordings', import.meta.url));

interface LoadTest {
  bottleneckKinds: string[];
  saturationThroughput: number;
  mix?: Record<string, number>;
}

/** What load tests around a recording found. */
export interface Truth extends LoadTest {
  saturationRuns: number[];
  capacities?: Record<string, string>;
  /** The last is at 70% load. */
  responses: { arrivalRate: number; meanSeconds: number }[];
  otherMix?: LoadTest;
  /** A load test after the bottleneck's pool was given this many servers. */
  grown?: { servers: number; saturationThroughput: number };
}

export interface Score {
  name: string;
  /** The load tests agree within 20%. */
  isSteady: boolean;
  isHidden: boolean;
  realThroughput: number;
  bottleneck: string;
  isRightBottleneck: boolean;
  isFalseAlarm: boolean;
  forecast: Estimate;
  errorRatio: number;
  /** Of throughput over the utilization of the host's busiest device. */
  plainErrorRatio: number;
  /** Of the mean response time at 70% load. */
  responseErrorRatio: number | null;
  /** For each measured response time, whether its forecast's interval holds it. */
  responsesHeld: boolean[];
  /** Of the forecast for the larger pool. */
  changeErrorRatio: number | null;
}

const NO_FORECAST = { estimate: Infinity, low: Infinity, high: Infinity };

/** What node_exporter's counters would give: no threads, quotas, pools or declared limits, and no fit. */
function plainForecast({ throughput, resources }: Analysis): number {
  const devices = resources.filter(
    ({ kind, limitDeclared }) => ['cpu', 'disk', 'network'].includes(kind) && !limitDeclared,
  );
  return (throughput ?? Infinity) / Math.max(...devices.map(({ utilization }) => utilization ?? 0));
}

function changeErrorOf(analysis: Analysis, { grown }: Truth): number | null {
  if (!grown) return null;
  if (analysis.bottleneck?.kind !== 'pool') return Infinity;
  const changes = [{ resource: analysis.bottleneck.id, servers: grown.servers }];
  const { estimate } = whatIf(analysis, { changes }).saturationThroughput ?? NO_FORECAST;
  return estimate / grown.saturationThroughput - 1;
}

async function scoreRecording(folder: string, name: string): Promise<Score[]> {
  const truth: Truth = JSON.parse(readFileSync(join(folder, `${name}.truth.json`), 'utf8'));
  const declared = parseCapacities(Object.entries(truth.capacities ?? {}).map((pair) => pair.join('=')));
  const { intervals, capacities } = await replayCapture(join(folder, `${name}.jsonl.gz`), {
    capacities: declared,
  });
  const analysis = analyze(intervals, { capacities });
  const isHidden = truth.bottleneckKinds.includes('hidden');
  const { arrivalRate, meanSeconds } = itemAt(truth.responses, -1);
  const responsesHeld = truth.responses.map((measured) => {
    const range = whatIf(analysis, { mix: truth.mix, arrivalRate: measured.arrivalRate }).responseRange;
    return !!range && range.low <= measured.meanSeconds && measured.meanSeconds <= (range.high ?? Infinity);
  });

  return [truth, ...(truth.otherMix ? [truth.otherMix] : [])].map((test) => {
    const { bottleneck, saturationThroughput, responseSeconds } = whatIf(analysis, {
      mix: test.mix,
      arrivalRate,
    });
    const forecast = saturationThroughput ?? NO_FORECAST;
    const isMain = test === truth;
    return {
      name: isMain ? name : `${name}, another mix`,
      isSteady: Math.max(...truth.saturationRuns) <= 1.2 * Math.min(...truth.saturationRuns),
      isHidden,
      realThroughput: test.saturationThroughput,
      bottleneck: bottleneck?.id ?? 'none',
      isRightBottleneck: test.bottleneckKinds.some((kind) => kind === bottleneck?.kind),
      isFalseAlarm: !isHidden && analysis.hiddenLimitThroughput !== null,
      forecast,
      errorRatio: forecast.estimate / test.saturationThroughput - 1,
      plainErrorRatio: plainForecast(analysis) / test.saturationThroughput - 1,
      responseErrorRatio: isMain ? (responseSeconds?.mean ?? Infinity) / meanSeconds - 1 : null,
      responsesHeld: isMain ? responsesHeld : [],
      changeErrorRatio: isMain ? changeErrorOf(analysis, truth) : null,
    };
  });
}

export async function scoreRecordings(folder: string): Promise<Score[]> {
  const names = readdirSync(folder).flatMap((file) => /^(.*)\.jsonl\.gz$/.exec(file)?.[1] ?? []);
  return (await Promise.all(names.map((name) => scoreRecording(folder, name)))).flat();
}

/** Every case counts, except in the two figures that say otherwise. */
export function summarize(scores: Score[]) {
  const sizes = (errorOf: (score: Score) => number | null): number[] =>
    scores.flatMap((score) => errorOf(score) ?? []).map(Math.abs);
  const worstOf = (counts: (score: Score) => boolean): number =>
    Math.max(0, ...sizes((score) => (counts(score) ? score.errorRatio : null)));
  const share = (holds: (score: Score) => boolean): number => scores.filter(holds).length / scores.length;
  const responsesHeld = scores.flatMap((score) => score.responsesHeld);
  return {
    rightBottleneckShare: share((score) => score.isRightBottleneck),
    falseAlarmShare: share((score) => score.isFalseAlarm),
    medianError: median(sizes((score) => score.errorRatio)),
    worstError: worstOf(() => true),
    /** Of measured limits whose load tests agree with each other. */
    worstSteadyError: worstOf(({ isSteady, isHidden }) => isSteady && !isHidden),
    worstHiddenError: worstOf(({ isHidden }) => isHidden),
    plainMedianError: median(sizes((score) => score.plainErrorRatio)),
    plainWorstError: Math.max(...sizes((score) => score.plainErrorRatio)),
    coveredShare: share(
      ({ forecast, realThroughput }) => forecast.low <= realThroughput && realThroughput <= forecast.high,
    ),
    medianWidth: median(scores.map(({ forecast }) => forecast.high / forecast.low)),
    medianResponseError: median(sizes((score) => score.responseErrorRatio)),
    responseCoveredShare: responsesHeld.filter(Boolean).length / responsesHeld.length,
    /** NaN where no pool was grown. */
    medianChangeError: median(sizes((score) => score.changeErrorRatio)),
  };
}

const HARDWARE_GOALS = { medianError: 0.06, worstSteadyError: 0.2, medianResponseError: 0.5 };

/** The most that each figure may be, by the folder of recordings. */
export const GOALS = {
  development: HARDWARE_GOALS,
  'held-out': HARDWARE_GOALS,
  stacks: { medianError: 0.08, worstSteadyError: 0.25, medianResponseError: 0.2 },
};

export function missedGoals(summary: ReturnType<typeof summarize>, goals: typeof HARDWARE_GOALS): string[] {
  return Object.entries({
    'the right bottleneck every time': summary.rightBottleneckShare === 1,
    'under 5% false hidden limits': summary.falseAlarmShare < 0.05,
    'the median error': summary.medianError <= goals.medianError,
    'the worst error': summary.worstSteadyError <= goals.worstSteadyError,
    'a hidden limit within 50%': summary.worstHiddenError <= 0.5,
    'an interval that holds in 75%': summary.coveredShare >= 0.75,
    'a median high/low of at most 1.5': summary.medianWidth <= 1.5,
    'the median response error': summary.medianResponseError <= goals.medianResponseError,
    'a larger pool within 10%': !(summary.medianChangeError > 0.1),
  }).flatMap(([goal, isMet]) => (isMet ? [] : goal));
}
