import type { Selector } from './promql.js';
import type { Survey, Target } from './survey.js';

const HISTOGRAM_PART = /_(bucket|sum|count)$/;
const SECONDS_IN: [ending: RegExp, seconds: number][] = [
  [/_seconds$/, 1],
  [/_(milliseconds|millis|ms)$/, 1e-3],
  [/_(microseconds|micros|us)$/, 1e-6],
];

/** An application's counter of requests, and where it was scraped. */
export interface RequestCounter {
  selector: Selector;
  /** The `_sum` beside a histogram's or a summary's `_count`, when it adds up times. */
  times?: { selector: Selector; unitSeconds: number };
  targets: Target[];
}

/** What a name may stand for, likeliest first. A summary's bare name holds quantiles, so it comes late. */
function counterSelectors({ metric, matchers }: Selector): Selector[] {
  if (!metric || /_(total|count)$/.test(metric)) return [{ metric, matchers }];
  const count = {
    metric: `${metric.replace(HISTOGRAM_PART, '')}_count`,
    matchers: matchers.filter(({ label }) => label !== 'le' && label !== 'quantile'),
  };
  return [count, { metric: `${metric}_total`, matchers }, { metric, matchers }];
}

function timesBeside({ metric, matchers }: Selector): RequestCounter['times'] {
  if (!metric.endsWith('_count')) return undefined;
  const family = metric.replace(HISTOGRAM_PART, '');
  const unitSeconds = SECONDS_IN.find(([ending]) => ending.test(family))?.[1];
  return unitSeconds ? { selector: { metric: `${family}_sum`, matchers }, unitSeconds } : undefined;
}

/** Null when the survey's span holds no such series. */
export async function findCounter(
  survey: Survey,
  given: Selector,
  labels: readonly string[],
): Promise<RequestCounter | null> {
  for (const selector of counterSelectors(given)) {
    const targets = await survey.targets(selector, labels);
    if (targets.length > 0) return { selector, times: timesBeside(selector), targets };
  }
  return null;
}
