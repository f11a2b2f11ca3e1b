import type { PrometheusClient } from '../prometheus/client.js';
import { alignedGrid, timeAt, type Grid } from '../prometheus/grid.js';
import type { Series } from '../prometheus/matrix.js';
import { by, matcher, selectorText, type Matcher, type Selector } from '../prometheus/promql.js';
import type { Source } from './request.js';

const CELLS = 48;
/** A survey reads every host at once, so it is asked in parts. */
const CELLS_A_QUERY = 13;

/** One series for each host: the first CPUs stand for all. */
const HOST_SERIES: Record<Source, Selector> = {
  node: {
    metric: 'node_cpu_seconds_total',
    matchers: [matcher('mode', '=', 'idle'), matcher('cpu', '=~', '0|1')],
  },
  kneepoint: { metric: 'kneepoint_resource_busy_seconds_total', matchers: [matcher('resource', '=', 'cpu')] },
};

/** Something that was scraped. Its values are how many samples it left in each cell of the survey. */
export type Target = Series;

export interface Span {
  from: number;
  to: number;
}

/** Finds out what the server holds in a span of time, before anything is read in detail. */
export class Survey {
  readonly grid: Grid;

  constructor(
    private readonly client: PrometheusClient,
    readonly span: Span,
  ) {
    const cell = Math.max(1, Math.ceil((span.to - span.from) / CELLS));
    this.grid = alignedGrid(Math.floor(span.from) + 1, Math.ceil(span.to / cell) * cell, cell);
  }

  targets(selector: Selector, labels: readonly string[]): Promise<Target[]> {
    return this.count(`max ${by('job', ...labels)}`, selectorText(selector));
  }

  /** With all their labels, any of which may name a group. */
  hosts(source: Source, matchers: readonly Matcher[]): Promise<Target[]> {
    return this.count(
      'max without (cpu, mode, resource, kind)',
      selectorText(HOST_SERIES[source], ...matchers),
    );
  }

  /** What has series of any name with these labels. Those are many, so `up` is asked first, where it is kept. */
  async labelled(matchers: readonly Matcher[], label: string): Promise<Target[]> {
    const scraped = await this.targets({ metric: 'up', matchers }, [label]);
    const query = `count ${by('job', label)} (${selectorText({ metric: '', matchers })})`;
    return scraped.length > 0 ? scraped : this.client.range(query, this.grid, CELLS_A_QUERY);
  }

  /** The part of the span from the first of the targets' cells to the last. */
  extentOf(targets: readonly Target[]): Span | null {
    const isFilled = (cell: number): boolean => targets.some(({ values }) => values[cell]! > 0);
    const filled = Array.from({ length: this.grid.points }, (_, cell) => cell).filter(isFilled);
    if (filled.length === 0) return null;
    return {
      from: Math.max(this.span.from, timeAt(this.grid, filled[0]! - 1)),
      to: Math.min(this.span.to, timeAt(this.grid, filled.at(-1)!)),
    };
  }

  private count(aggregation: string, selector: string): Promise<Target[]> {
    // Before Prometheus 3 a window includes both its ends, and would count a sample on the edge twice.
    const window = `${this.grid.stepSeconds * 1000 - 1}ms`;
    return this.client.range(
      `${aggregation} (count_over_time(${selector}[${window}]))`,
      this.grid,
      CELLS_A_QUERY,
    );
  }
}
