import { DEFAULT_WINDOW_SECONDS } from '../../shared/analysis.js';
import type { ThroughputPoint } from '../../shared/outlook.js';
import { DAY_SECONDS } from '../../shared/units.js';
import type { PrometheusClient } from './client.js';
import { withoutCopies } from './copies.js';
import { explainEmpty, findLatest } from './explain-empty.js';
import { alignedGrid, timeAt } from './grid.js';
import type { Labels } from './matrix.js';
import { by, type Matcher, type Selector } from './promql.js';
import { findCounter, requestsOver, type RequestCounter } from './request-counter.js';
import type { Span } from './span.js';
import { Survey } from './survey.js';
import { scrapeSecondsOf, shortestWindow } from './timeline.js';

/** VictoriaMetrics allows a subquery 30,000 points per series, and each day takes 288. */
const DAYS_PER_QUERY = 30;

export interface PeakQuery {
  counter: RequestCounter;
  scrapeSeconds: number;
  matchers?: readonly Matcher[];
  /** One series of peaks for each set of their values. */
  groupLabels?: readonly string[];
  copyLabels?: readonly string[];
}

/** The store finds each whole UTC day's busiest five minutes, so that years take one number per day. */
export async function queryDailyPeaks(
  client: PrometheusClient,
  { counter, scrapeSeconds, matchers = [], groupLabels = [], copyLabels }: PeakQuery,
  span: Span,
): Promise<{ labels: Labels; peaks: ThroughputPoint[] }[]> {
  const window = Math.max(DEFAULT_WINDOW_SECONDS, shortestWindow(scrapeSeconds));
  // Not `rate`, by which VictoriaMetrics counts a process and its replacement both in full.
  const requests = withoutCopies(requestsOver(counter, 'increase', window, ...matchers), copyLabels);
  const query = `max_over_time((sum ${by(...groupLabels)} (${requests}))[1d:${window}s]) / ${window}`;
  const days = alignedGrid(span.from + DAY_SECONDS, span.to, DAY_SECONDS);
  return (await client.range(query, days, DAYS_PER_QUERY)).map(({ labels, values }) => ({
    labels,
    peaks: Array.from(values, (throughput, day) => ({
      time: timeAt(days, day) - DAY_SECONDS / 2,
      throughput,
    })).filter(({ throughput }) => throughput >= 0),
  }));
}

/** The peak of each day, dated at noon, of all the series of a counter together. */
export async function readDailyPeaks(
  client: PrometheusClient,
  selector: Selector,
  span: Span,
  place = '--completions',
): Promise<ThroughputPoint[]> {
  const elsewhere = await findLatest(client, selector, span.to);
  const end = elsewhere?.to ?? span.to;
  const survey = new Survey(client, { from: end - DAY_SECONDS, to: end });
  const counter = elsewhere && end > span.from && (await findCounter(survey, selector, []));
  if (!counter) throw await explainEmpty(client, { selector, place }, { span, elsewhere });
  const scrapeSeconds = scrapeSecondsOf(counter.targets, survey.grid.stepSeconds);
  return (await queryDailyPeaks(client, { counter, scrapeSeconds }, span)).flatMap(({ peaks }) => peaks);
}
