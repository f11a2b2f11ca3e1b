import { quote } from '../../../shared/errors.js';
import { warning, type Warning } from '../../../shared/warning.js';
import { PageError, type ParsedPage } from '../formats/format.js';
import { parseSelector, type Selector } from '../formats/selector.js';
import type { CompletionReading } from '../source.js';
import { countingSamples, seriesOf, typeOf, type Series } from './select.js';
import { suggestMetrics } from './suggest.js';
import { Tally } from './tally.js';

/** The warning of several processes lapses after this many polls, since a step of the clock moves a start time too. */
const WARNED_POLLS = 120;

/** Turns one server's pages into readings, and keeps what is doubtful about them. */
export class PageCounter {
  private tally: Tally | undefined;
  private defaultSelector: Selector | undefined;
  private pageWarnings: Warning[] = [];
  private lastStartTime = 0;
  private pollsSinceOtherProcess = Infinity;

  constructor(
    private readonly description: string,
    private readonly selector: Selector | undefined,
    private readonly classLabel: string | undefined,
  ) {}

  add(page: ParsedPage): CompletionReading {
    const series = this.select(page, this.selector ?? this.selectorFor(page));
    this.tally ??= new Tally(this.classLabel ?? page.defaultClassLabel);
    const { inFlight, resources, startTime = this.lastStartTime } = page;
    // A restart only ever gives a later time. Some libraries' figure wavers by a second.
    this.pollsSinceOtherProcess = startTime < this.lastStartTime - 1 ? 0 : this.pollsSinceOtherProcess + 1;
    this.lastStartTime = startTime;
    return {
      ...this.tally.add(series),
      // It covers all requests, so Little's law would go wrong with a selection of them.
      ...(inFlight !== undefined && !this.selector?.hasLabels && { inFlight }),
      ...(resources && { resources }),
    };
  }

  warnings(): Warning[] {
    // The classes that a server gives unasked need no advice on --class-label.
    const warnings = [
      ...this.pageWarnings,
      ...(this.classLabel === undefined ? [] : (this.tally?.warnings() ?? [])),
    ];
    if (this.pollsSinceOtherProcess > WARNED_POLLS) return warnings;
    const message = `Several processes answer at ${this.description}. Unless they share one count, as in a metrics library's multi-process mode, the throughput is only one worker's.`;
    return [...warnings, warning('several-processes', message)];
  }

  private selectorFor(page: ParsedPage): Selector {
    const { defaultMetric } = page;
    if (defaultMetric === undefined) {
      throw new PageError(
        `is a page of metrics. Name the one that counts requests with --completions-metric${suggestMetrics(page)}`,
      );
    }
    if (this.defaultSelector?.text !== defaultMetric) this.defaultSelector = parseSelector(defaultMetric);
    return this.defaultSelector;
  }

  private select(page: ParsedPage, selector: Selector): Series[] {
    const counting = countingSamples(page, selector);
    const type = typeOf(page, selector);
    if (counting.length === 0 && type === undefined) {
      throw new PageError(
        `has no metric ${quote(selector.name ?? selector.text)}, or has not counted a request yet. Check --completions-metric${suggestMetrics(page)}`,
      );
    }
    const { series, hasRepeats } = seriesOf(counting, page, selector);
    const metric = quote(selector.text, 200);
    this.pageWarnings = [
      ...(page.warnings ?? []),
      series.length === 0 &&
        this.selector !== undefined &&
        warning(
          'no-matching-series',
          `No series at ${this.description} matches ${metric}, so no requests are counted. If the service is getting some, check --completions-metric.`,
        ),
      type === 'gauge' &&
        warning(
          'completions-gauge',
          `${metric} is a gauge, but is read as a running total of requests. Unless it only ever rises, name a counter or a histogram.`,
        ),
      hasRepeats &&
        warning(
          'series-repeated',
          `${this.description} gives a series of ${metric} more than once, and the largest value is counted. That is right where one is the sum over all workers, and too low where they count different requests. Serve one registry only.`,
        ),
    ].filter((doubt) => doubt !== false);
    return series;
  }
}
