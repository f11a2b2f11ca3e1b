import { orNull } from './answer.js';
import { selectorText, type Matcher, type Selector } from './promql.js';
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
  /** A native histogram, whose one series holds the count and the sum. */
  isNative?: boolean;
  /** The seconds in a unit of its sum, when it is a histogram or a summary of times. */
  unitSeconds?: number;
  targets: Target[];
}

/** What a name may stand for, likeliest first. A summary's bare name holds quantiles, so it comes late. */
function counterSelectors({ metric, matchers }: Selector): Selector[] {
  if (!metric || metric.endsWith('_total')) return [{ metric, matchers }];
  const family = metric.replace(HISTOGRAM_PART, '');
  const whole = matchers.filter(({ label }) => label !== 'le' && label !== 'quantile');
  const names = new Set([`${family}_count`, `${metric}_total`, metric, family]);
  return [...names].map((name) => ({ metric: name, matchers: whole }));
}

/** Only a native histogram has a `histogram_count`. Servers that store none may not know the function. */
async function isNativeHistogram(survey: Survey, selector: Selector): Promise<boolean> {
  if (!selector.metric || /_(total|count)$/.test(selector.metric)) return false;
  const rates = `rate(${selectorText(selector)}[${Math.max(300, survey.grid.stepSeconds)}s])`;
  return Boolean((await orNull(survey.read(`count(histogram_count(${rates}))`)))?.length);
}

/** Null when the survey's span holds no such series. */
export async function findCounter(
  survey: Survey,
  given: Selector,
  labels: readonly string[],
): Promise<RequestCounter | null> {
  for (const selector of counterSelectors(given)) {
    const targets = await survey.targets(selector, labels);
    if (targets.length === 0) continue;
    const isNative = await isNativeHistogram(survey, selector);
    const hasSum = isNative || selector.metric.endsWith('_count');
    if (!hasSum && selector.metric !== given.metric && HISTOGRAM_PART.test(given.metric)) continue;
    const unit = SECONDS_IN.find(([ending]) => ending.test(selector.metric.replace(HISTOGRAM_PART, '')));
    return { selector, isNative, unitSeconds: hasSum ? unit?.[1] : undefined, targets };
  }
  return null;
}

type CounterSeries = Pick<RequestCounter, 'selector' | 'isNative' | 'unitSeconds'>;

/** PromQL for each series's requests over a window: per second with `rate`, in all with `increase`. */
export function requestsOver(
  { selector, isNative }: CounterSeries,
  operation: 'rate' | 'increase',
  windowSeconds: number,
  ...more: Matcher[]
): string {
  const expression = `${operation}(${selectorText(selector, ...more)}[${windowSeconds}s])`;
  return isNative ? `histogram_count(${expression})` : expression;
}

/** PromQL for the response time that each series adds up per second, in the counter's own unit. */
export function responseTimeOver(
  { selector, isNative }: CounterSeries,
  windowSeconds: number,
  ...more: Matcher[]
): string {
  const metric = isNative ? selector.metric : selector.metric.replace(HISTOGRAM_PART, '_sum');
  const rate = `rate(${selectorText({ ...selector, metric }, ...more)}[${windowSeconds}s])`;
  return isNative ? `histogram_sum(${rate})` : rate;
}
