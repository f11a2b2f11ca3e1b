import { valueAt } from '../../shared/step-values.js';
import type { PrometheusClient } from './client.js';
import { alignedGrid, timeAt, type Grid } from './grid.js';
import { labelOf, type Series } from './matrix.js';
import { by, oneOf, selectorText, type Matcher, type Selector } from './promql.js';
import type { Span } from './span.js';

const CELLS = 48;
/** A survey reads every host at once, so it is asked in parts. */
const CELLS_PER_QUERY = 13;

/** Something that was scraped. Its values are how many samples it left in each cell of the survey. */
export type Target = Series;

/** The cells of the survey in which any of the targets was scraped. */
export function filledCells(targets: readonly Target[]): number[] {
  const cells = [...(targets[0]?.values.keys() ?? [])];
  return cells.filter((cell) => targets.some(({ values }) => valueAt(values, cell) > 0));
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

  /** An expression's value at the end of each cell. */
  read(query: string): Promise<Series[]> {
    return this.client.range(query, this.grid, CELLS_PER_QUERY);
  }

  /** Which of these metrics have series. */
  async names(metrics: readonly string[], matchers: readonly Matcher[]): Promise<string[]> {
    const selector = selectorText({ metric: '', matchers }, oneOf('__name__', metrics));
    const found = await this.client.range(`count by (__name__) (${selector})`, this.grid);
    return found.map((series) => labelOf(series, '__name__'));
  }

  targets(selector: Selector, labels: readonly string[]): Promise<Target[]> {
    return this.count(`max ${by('job', ...labels)}`, selectorText(selector));
  }

  /** With all their labels but those given. */
  targetsWithout(selector: Selector, labels: readonly string[]): Promise<Target[]> {
    return this.count(`max without (${labels.join(', ')})`, selectorText(selector));
  }

  /** The targets that have these labels. Matching series of any name is costly, so `up` is tried first. */
  async labelled(matchers: readonly Matcher[], label: string): Promise<Target[]> {
    const scraped = await this.targets({ metric: 'up', matchers }, [label]);
    const query = `count ${by('job', label)} (${selectorText({ metric: '', matchers })})`;
    return scraped.length > 0 ? scraped : this.read(query);
  }

  /** The part of the span from the first of the targets' cells to the last. */
  extentOf(targets: readonly Target[]): Span | null {
    const filled = filledCells(targets);
    const [first, last] = [filled.at(0), filled.at(-1)];
    if (first === undefined || last === undefined) return null;
    return {
      from: Math.max(this.span.from, timeAt(this.grid, first - 1)),
      to: Math.min(this.span.to, timeAt(this.grid, last)),
    };
  }

  private count(aggregation: string, selector: string): Promise<Target[]> {
    // Before Prometheus 3 a window includes both its ends, and would count a sample on the edge twice.
    const window = `${this.grid.stepSeconds * 1000 - 1}ms`;
    return this.read(`${aggregation} (count_over_time(${selector}[${window}]))`);
  }
}
