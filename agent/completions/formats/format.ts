/** One line of a metrics page, or one counter of a status page under the name that exporters give it. */
export interface MetricSample {
  name: string;
  labels: ReadonlyMap<string, string>;
  value: number;
  /** Our own poll adds one to it. */
  countsPolls?: boolean;
}

export interface ParsedPage {
  samples: MetricSample[];
  /** `counter`, `histogram` and so on, by the family's name. */
  types: ReadonlyMap<string, string>;
}

/** A kind of page. Its errors continue a sentence that starts with the page's address, and never quote the page. */
export interface PageFormat {
  /** From the first few kilobytes. */
  recognizes(head: string): boolean;
  /** The selector to use when the user gave none. */
  defaultMetric?: string;
  /** A piece of the page without this text is not even decoded. */
  needle: string;
  /** The lines to keep, out of a piece that is whole lines. */
  pick(text: string): string[];
  parse(lines: string[]): ParsedPage;
}

const NO_LABELS: ReadonlyMap<string, string> = new Map();

/** Makes pages of a server's count of requests, which includes ours, and their total time if it has one. */
export function requestCounters(family: string): (count: number, milliseconds?: number) => ParsedPage {
  const [countName, sumName] = [`${family}_count`, `${family}_sum`];
  const types = new Map([[family, 'summary']]);
  return (count, milliseconds) => {
    const samples: MetricSample[] = [{ name: countName, labels: NO_LABELS, value: count, countsPolls: true }];
    if (milliseconds !== undefined)
      samples.push({ name: sumName, labels: NO_LABELS, value: milliseconds / 1000 });
    return { samples, types };
  };
}
