import type { Warning } from '../../../shared/warning.js';
import type { CompletionReading } from '../source.js';

/** One line of a metrics page, or one counter of a server's statistics under a name in the same style. */
export interface MetricSample {
  name: string;
  labels: ReadonlyMap<string, string>;
  value: number;
  /** Our own poll adds one to it. */
  countsPolls?: boolean;
  /** A running total of the time spent executing what it counts. */
  serviceSeconds?: number;
}

export interface ParsedPage extends Pick<CompletionReading, 'inFlight' | 'resources'> {
  samples: MetricSample[];
  /** `counter`, `histogram` and so on, by the family's name. */
  types: ReadonlyMap<string, string>;
  /** The selector to use when the user gave none. A page of metrics has none. */
  defaultMetric?: string;
  defaultClassLabel?: string;
  /** The path of a page of metrics, whose own requests the application may count. */
  ownPath?: string;
  /** When the process that answered started. */
  startTime?: number;
  /** An idle connection would tie up one of the server's workers. */
  connectionHoldsWorker?: boolean;
  warnings?: Warning[];
}

/** Its message continues a sentence that starts with the source's address, and never quotes the page. */
export class PageError extends Error {}

/** A kind of page. */
export interface PageFormat {
  /** From the first few kilobytes. */
  recognizes(head: string): boolean;
  /** A piece of the page with none of these texts is not even decoded. */
  needles?: readonly string[];
  /** The lines to keep, out of a piece that is whole lines; all of it if left out. */
  pick?(text: string): string[];
  parse(lines: string[]): ParsedPage;
}

export interface Counter {
  count: number;
  /** The time that those requests took. The metric's name must then end in `_seconds_count`. */
  sumSeconds?: number;
  serviceSeconds?: number;
  countsPolls?: boolean;
}

/** A page of one metric, with a series for each value of one label. */
export function classCounters(
  name: string,
  label: string,
  counters: (Counter & { value: string })[],
): ParsedPage {
  const samples = counters.flatMap(({ value, count, sumSeconds, ...rest }): MetricSample[] => {
    const labels = new Map(label === '' ? [] : [[label, value]]);
    const sum =
      sumSeconds === undefined ? [] : [{ name: name.replace(/count$/, 'sum'), labels, value: sumSeconds }];
    return [{ name, labels, value: count, ...rest }, ...sum];
  });
  const family = name.replace(/_count$/, '');
  return {
    samples,
    types: new Map([[family, family === name ? 'counter' : 'summary']]),
    defaultMetric: family,
  };
}

/** A page of a server's one count of requests. */
export function requestCounter(name: string, counter: Counter): ParsedPage {
  return classCounters(name, '', [{ ...counter, value: '' }]);
}

/** A page in JSON, which the caller must check. */
export function parseJson(lines: string[]): unknown {
  try {
    return JSON.parse(lines.join('\n'));
  } catch {
    throw new PageError('sends JSON that is malformed or cut short. Check that the application is healthy');
  }
}

export function isCount(value: unknown): value is number {
  return typeof value === 'number' && value >= 0 && value <= 2 ** 64;
}
