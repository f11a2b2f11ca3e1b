import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { replayCapture } from '../../agent/sampling/replay.js';
import { analyze } from '../../analyzer/forecast/analysis/analyze.js';
import { whatIf } from '../../analyzer/forecast/what-if/what-if.js';
import type { Analysis, Estimate } from '../../shared/analysis.js';
import { parseCapacities } from '../../shared/capacity.js';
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
  responses: { arrivalRate: number; meanSeconds: number }[];
  otherMix?: LoadTest;
}

export interface Score {
  name: string;
  /** The load tests agree within 20%. Otherwise there is no one truth to measure an error from. */
  isSteady: boolean;
  realThroughput: number;
  bottleneck: string;
  isRightBottleneck: boolean;
  forecast: Estimate;
  errorRatio: number;
  /** Of throughput over the utilization of the host's busiest device. */
  plainErrorRatio: number;
  /** Of the mean response time at 70% load. */
  responseErrorRatio: number | null;
}

/** What node_exporter's counters would give: no threads, quotas or declared limits, and no fit. */
function plainForecast({ throughput, resources }: Analysis): number {
  const devices = resources.filter(
    ({ kind, limitDeclared }) => ['cpu', 'disk', 'network'].includes(kind) && !limitDeclared,
  );
  return throughput! / Math.max(...devices.map(({ utilization }) => utilization ?? 0));
}

async function scoreRecording(folder: string, name: string): Promise<Score[]> {
  const truth: Truth = JSON.parse(readFileSync(join(folder, `${name}.truth.json`), 'utf8'));
  const capacities = parseCapacities(Object.entries(truth.capacities ?? {}).map((pair) => pair.join('=')));
  const { intervals } = await replayCapture(join(folder, `${name}.jsonl.gz`), { capacities });
  const analysis = analyze(intervals, { capacities });
  const { arrivalRate, meanSeconds } = truth.responses[1]!;

  return [truth, ...(truth.otherMix ? [truth.otherMix] : [])].map((test) => {
    const { bottleneck, saturationThroughput, responseSeconds } = whatIf(analysis, {
      mix: test.mix,
      arrivalRate,
    });
    return {
      name: test === truth ? name : `${name}, another mix`,
      isSteady: Math.max(...truth.saturationRuns) <= 1.2 * Math.min(...truth.saturationRuns),
      realThroughput: test.saturationThroughput,
      bottleneck: bottleneck!.id,
      isRightBottleneck: test.bottleneckKinds.includes(bottleneck!.kind),
      forecast: saturationThroughput!,
      errorRatio: saturationThroughput!.estimate / test.saturationThroughput - 1,
      plainErrorRatio: plainForecast(analysis) / test.saturationThroughput - 1,
      responseErrorRatio: test === truth ? (responseSeconds?.mean ?? Infinity) / meanSeconds - 1 : null,
    };
  });
}

export async function scoreRecordings(folder: string): Promise<Score[]> {
  const names = readdirSync(folder).flatMap((file) => /^(.*)\.jsonl\.gz$/.exec(file)?.[1] ?? []);
  return (await Promise.all(names.map((name) => scoreRecording(folder, name)))).flat();
}

export function summarize(scores: Score[]) {
  const steady = scores.filter(({ isSteady }) => isSteady);
  const sizes = (errorOf: (score: Score) => number | null): number[] =>
    steady.flatMap((score) => errorOf(score) ?? []).map(Math.abs);
  const share = (holds: (score: Score) => boolean): number => scores.filter(holds).length / scores.length;
  return {
    rightBottleneckShare: share((score) => score.isRightBottleneck),
    medianError: median(sizes((score) => score.errorRatio)),
    worstError: Math.max(...sizes((score) => score.errorRatio)),
    plainMedianError: median(sizes((score) => score.plainErrorRatio)),
    plainWorstError: Math.max(...sizes((score) => score.plainErrorRatio)),
    coveredShare: share(
      ({ forecast, realThroughput }) => forecast.low <= realThroughput && realThroughput <= forecast.high,
    ),
    medianWidth: median(scores.map(({ forecast }) => forecast.high / forecast.low)),
    medianResponseError: median(sizes((score) => score.responseErrorRatio)),
  };
}

export function missedGoals(summary: ReturnType<typeof summarize>): string[] {
  return Object.entries({
    'the right bottleneck every time': summary.rightBottleneckShare === 1,
    'a median error of at most 6%': summary.medianError <= 0.06,
    'a worst error of at most 20%': summary.worstError <= 0.2,
    'an interval that holds in 75%': summary.coveredShare >= 0.75,
    'a median high/low of at most 1.5': summary.medianWidth <= 1.5,
    'a median response error of at most 50%': summary.medianResponseError <= 0.5,
  }).flatMap(([goal, isMet]) => (isMet ? [] : goal));
}
