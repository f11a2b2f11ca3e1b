import { groupBy } from '../../shared/group-by.js';
import type { PrometheusClient } from '../prometheus/client.js';
import { endOf, type Grid } from '../prometheus/grid.js';
import { labelOf, type Series } from '../prometheus/matrix.js';
import { by, selectorText, type Matcher } from '../prometheus/promql.js';
import type { Timeline } from './timeline.js';

/** Facts that seldom change, such as a link's speed, are looked up at this many times. */
const FACT_POINTS = 12;

/** By the value of the host label. */
export type SeriesByHost = Map<string, Series[]>;

/** Builds and runs the queries for a batch of hosts. */
export class HostQuery {
  constructor(
    private readonly client: PrometheusClient,
    readonly timeline: Timeline,
    /** The matchers pick the batch. With no label, all series are those of the one host ''. */
    private readonly hosts: { label?: string; matchers: readonly Matcher[] },
  ) {}

  select(metric: string, ...matchers: Matcher[]): string {
    return selectorText({ metric, matchers }, ...this.hosts.matchers);
  }

  /** A function such as `rate` over the timeline's window. */
  over(operation: string, metric: string, ...matchers: Matcher[]): string {
    return `${operation}(${this.select(metric, ...matchers)}[${this.timeline.windowSeconds}s])`;
  }

  /** Adds up the series of a host. */
  sum(expression: string, ...labels: (string | undefined)[]): Promise<SeriesByHost> {
    return this.read('sum', expression, labels, this.timeline.grid);
  }

  /** Takes one of the series of a host, so that an exporter that is scraped twice counts once. */
  max(expression: string, ...labels: string[]): Promise<SeriesByHost> {
    return this.read('max', expression, labels, this.timeline.grid);
  }

  /** Like `max`, at a few times that include the last. Read the result with `lastOf`. */
  facts(expression: string, ...labels: string[]): Promise<SeriesByHost> {
    const { grid } = this.timeline;
    const stride = Math.ceil(grid.points / FACT_POINTS);
    const points = Math.ceil(grid.points / stride);
    const stepSeconds = stride * grid.stepSeconds;
    return this.read('max', expression, labels, {
      start: endOf(grid) - (points - 1) * stepSeconds,
      stepSeconds,
      points,
    });
  }

  private async read(
    operation: string,
    expression: string,
    labels: (string | undefined)[],
    grid: Grid,
  ): Promise<SeriesByHost> {
    const { label } = this.hosts;
    const found = await this.client.range(`${operation} ${by(label, ...labels)} (${expression})`, grid);
    return groupBy(found, (series) => (label ? labelOf(series, label) : ''));
  }
}

/** A host's values, or those of one of its devices. Reading past their end gives undefined. */
export function valuesOf(found: SeriesByHost, host: string, device?: string): ArrayLike<number> {
  return (
    found.get(host)?.find((series) => device === undefined || labelOf(series, 'device') === device)?.values ??
    []
  );
}

export function lastOf(values: ArrayLike<number>): number | undefined {
  return Array.from(values).findLast((value) => !Number.isNaN(value));
}

/** Awaits an object's promises together. */
export async function allOf<Parts extends Record<string, unknown>>(
  parts: Parts,
): Promise<{ [Name in keyof Parts]: Awaited<Parts[Name]> }> {
  const entries = Object.entries(parts).map(async ([name, part]) => [name, await part]);
  return Object.fromEntries(await Promise.all(entries));
}
