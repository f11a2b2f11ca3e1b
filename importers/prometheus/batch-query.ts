import { groupBy } from '../../shared/group-by.js';
import type { StepValues } from '../../shared/step-values.js';
import type { PrometheusClient } from './client.js';
import { withoutCopies } from './copies.js';
import { thinGrid, type Grid } from './grid.js';
import { labelOf, type Series } from './matrix.js';
import { by, selectorText, type Matcher } from './promql.js';
import type { Timeline } from './timeline.js';

/** Facts that seldom change, such as a link's speed, are looked up at this many times. */
const FACT_POINTS = 12;

/** By the value of the label that tells a batch's members apart. */
export type SeriesByKey = Map<string, Series[]>;

/** Builds and runs the queries for a batch of hosts. */
export class BatchQuery {
  constructor(
    private readonly client: PrometheusClient,
    readonly timeline: Timeline,
    /** The matchers pick the batch. With no label, all series are those of the one host ''. */
    readonly hosts: { label?: string; matchers: readonly Matcher[]; copyLabels?: readonly string[] },
  ) {}

  select(metric: string, ...matchers: Matcher[]): string {
    return selectorText({ metric, matchers }, ...this.hosts.matchers);
  }

  /** A function such as `rate` over the timeline's window. */
  over(operation: string, metric: string, ...matchers: Matcher[]): string {
    return `${operation}(${this.select(metric, ...matchers)}[${this.timeline.windowSeconds}s])`;
  }

  /** Adds up the series of a host, each once. */
  sum(expression: string, ...labels: (string | undefined)[]): Promise<SeriesByKey> {
    return this.read('sum', withoutCopies(expression, this.hosts.copyLabels), labels, this.timeline.grid);
  }

  /** Takes one of the series of a host, so that an exporter that is scraped twice counts once. */
  max(expression: string, ...labels: string[]): Promise<SeriesByKey> {
    return this.read('max', expression, labels, this.timeline.grid);
  }

  /** Like `max`, at a few times that include the last. Read the result with `lastReported`. */
  facts(expression: string, ...labels: string[]): Promise<SeriesByKey> {
    return this.read('max', expression, labels, thinGrid(this.timeline.grid, FACT_POINTS));
  }

  private async read(
    operation: string,
    expression: string,
    labels: (string | undefined)[],
    grid: Grid,
  ): Promise<SeriesByKey> {
    const { label } = this.hosts;
    const found = await this.client.range(`${operation} ${by(label, ...labels)} (${expression})`, grid);
    return groupBy(found, (series) => (label ? labelOf(series, label) : ''));
  }
}

/** A member's values, or those of its series that has these labels. Empty when there is none. */
export function valuesOf(found: SeriesByKey, key: string, labels: Record<string, string> = {}): StepValues {
  const wanted = Object.entries(labels);
  return (
    found.get(key)?.find((series) => wanted.every(([name, value]) => labelOf(series, name) === value))
      ?.values ?? []
  );
}

/** Awaits an object's promises together. */
export async function allOf<Parts extends Record<string, unknown>>(
  parts: Parts,
): Promise<{ [Name in keyof Parts]: Awaited<Parts[Name]> }> {
  const entries = Object.entries(parts).map(async ([name, part]) => [name, await part]);
  return Object.fromEntries(await Promise.all(entries));
}
