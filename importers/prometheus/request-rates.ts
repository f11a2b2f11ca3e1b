import { sumOf } from '../../shared/arithmetic.js';
import { groupBy } from '../../shared/group-by.js';
import { DEFAULT_CLASS, type Interval } from '../../shared/interval.js';
import { addByStep, valueAt } from '../../shared/step-values.js';
import { labelOf, type Series } from './matrix.js';
import { requestsOver, responseTimeOver, type RequestCounter } from './request-counter.js';
import { coverageOf } from './coverage.js';
import { allOf, valuesOf, type BatchQuery, type SeriesByKey } from './batch-query.js';
import type { Timeline } from './timeline.js';

const MAX_CLASSES = 20;
const OTHER_CLASS = 'other';
/** Where restarts touch more steps than this, as with short-lived workers, they are the normal state. */
const MAX_RESTART_SHARE = 0.5;
/** A rate may be this far above what the counter rose by, or one scrape's worth if that is more. */
const MAX_STRETCH = 0.02;

/** A host's requests, from all the application's instances on it. */
export interface RequestRates {
  /** NaN where nothing was reported. A step that was only partly scraped counts for that part. */
  throughputs: Float64Array;
  /** 1 where some instance was only partly scraped. */
  partialSteps: Uint8Array;
  /** Whether every instance was scraped throughout a step, and none restarted. */
  isWhole(step: number): boolean;
  at(step: number): Pick<Interval, 'completions' | 'responses'>;
  hasClasses: boolean;
  fallsOften: boolean;
}

function added(series: readonly Series[], steps: number): Float64Array {
  return addByStep(
    series.map(({ values }) => values),
    steps,
  );
}

/** The rates of each class; the rarest fold into one. */
export function classesOf(
  series: readonly Series[],
  steps: number,
  label?: string,
): [string, Float64Array][] {
  const nameOf = (one: Series): string => (label && labelOf(one, label)) || DEFAULT_CLASS;
  const sizes = [...groupBy(series, nameOf)].map(([name, own]) => ({
    name,
    size: sumOf(added(own, steps), (rate) => rate || 0),
  }));
  const rare = new Set(
    sizes
      .sort((a, b) => b.size - a.size)
      .slice(MAX_CLASSES)
      .map(({ name }) => name),
  );
  const folded = groupBy(series, (one) => (rare.has(nameOf(one)) ? OTHER_CLASS : nameOf(one)));
  return [...folded].map(([name, own]) => [name, added(own, steps)]);
}

/**
 * VictoriaMetrics takes a series's rate over the time that it lived, so a pod and its replacement both count in
 * full. Its increase has no such fault, but moves by a scrape's worth as samples fall in or out of a window.
 */
function loadOf(
  instances: readonly string[],
  found: Record<'rates' | 'increases' | 'samples', SeriesByKey>,
  timeline: Timeline,
): Pick<RequestRates, 'throughputs' | 'partialSteps'> {
  const { points: steps } = timeline.grid;
  const partialSteps = new Uint8Array(steps);
  const loads = instances.map((instance) => {
    const [samples, increases] = [valuesOf(found.samples, instance), valuesOf(found.increases, instance)];
    const coverage = coverageOf(samples, timeline);
    return added(found.rates.get(instance) ?? [], steps).map((rate, step) => {
      const counted = valueAt(increases, step) / timeline.windowSeconds;
      const isStretched = counted < rate * (1 - Math.max(MAX_STRETCH, 1 / valueAt(samples, step)));
      if (!isStretched && (coverage[step] === 0 || coverage[step] === 1)) return rate;
      partialSteps[step] = 1;
      return counted < rate ? counted : rate;
    });
  });
  return { throughputs: addByStep(loads, steps), partialSteps };
}

/** Reads a batch of hosts, and returns a way to take one host's part by its instances. */
export async function readRequests(
  query: BatchQuery,
  counter: RequestCounter,
  classLabel?: string,
): Promise<(instances: readonly string[]) => RequestRates> {
  const { selector, unitSeconds } = counter;
  const { windowSeconds } = query.timeline;
  const { matchers } = query.hosts;
  const over = (operation: string): string => query.over(operation, selector.metric, ...selector.matchers);
  const found = await allOf({
    rates: query.sum(requestsOver(counter, 'rate', windowSeconds, ...matchers), classLabel),
    increases: query.sum(requestsOver(counter, 'increase', windowSeconds, ...matchers)),
    samples: query.max(over('count_over_time')),
    restarts: query.max(`${over('resets')} > 0`),
    times: unitSeconds ? query.sum(responseTimeOver(counter, windowSeconds, ...matchers)) : undefined,
  });
  const { points: steps, stepSeconds } = query.timeline.grid;

  return (instances) => {
    const own = (all = new Map<string, Series[]>()): Series[] =>
      instances.flatMap((name) => all.get(name) ?? []);
    const rates = added(own(found.rates), steps);
    const timeRates = added(own(found.times), steps);
    const classes = classesOf(own(found.rates), steps, classLabel);
    const restarts = added(own(found.restarts), steps);
    const count = (values: Float64Array): number => values.filter((value) => value >= 0).length;
    const fallsOften = count(restarts) > MAX_RESTART_SHARE * count(rates);
    const { throughputs, partialSteps } = loadOf(instances, found, query.timeline);
    return {
      throughputs,
      partialSteps,
      isWhole: (step) => valueAt(rates, step) >= 0 && !partialSteps[step] && (fallsOften || !restarts[step]),
      at: (step) => ({
        completions: Object.fromEntries(
          classes.map(([name, values]) => [name, (values[step] || 0) * stepSeconds]),
        ),
        ...(unitSeconds &&
          valueAt(timeRates, step) > 0 && {
            responses: {
              count: valueAt(rates, step) * stepSeconds,
              sumSeconds: valueAt(timeRates, step) * stepSeconds * unitSeconds,
            },
          }),
      }),
      hasClasses: own(found.rates).some((series) => classLabel && labelOf(series, classLabel)),
      fallsOften,
    };
  };
}
