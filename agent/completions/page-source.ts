import { InputError, messageOf, quote } from '../../shared/errors.js';
import { warning, type Warning } from '../../shared/warning.js';
import { countingSamples, seriesOf, typeOf, type Series } from './counters/select.js';
import { parseSelector, type Selector } from './counters/selector.js';
import { Tally } from './counters/tally.js';
import { APACHE } from './formats/apache.js';
import type { PageFormat, ParsedPage } from './formats/format.js';
import { HAPROXY } from './formats/haproxy.js';
import { NGINX } from './formats/nginx.js';
import { PageReader } from './formats/page-reader.js';
import { prometheusFormat } from './formats/prometheus.js';
import { PageClient } from './http/client.js';
import { parseEndpoint } from './http/endpoint.js';
import type { CompletionReading, CompletionSettings, CompletionSource } from './source.js';

const MAX_SUGGESTIONS = 5;

export async function openPageSource(settings: CompletionSettings): Promise<CompletionSource> {
  const endpoint = parseEndpoint(settings.source);
  const selector = settings.metric === undefined ? undefined : parseSelector(settings.metric);
  if (settings.classLabel?.trim() === '') throw new InputError('--class-label: the name is empty');
  const client = await PageClient.open(endpoint, settings.timeoutSeconds);
  return new PageSource(endpoint.description, client, selector, new Tally(settings.classLabel?.trim()));
}

/** A page of metrics or a web server's status page; its content tells which. */
class PageSource implements CompletionSource {
  private readonly formats: PageFormat[];
  private readonly defaultSelectors = new Map<string, Selector>();
  private doubts: Warning[] = [];

  constructor(
    readonly description: string,
    private readonly client: PageClient,
    private readonly selector: Selector | undefined,
    private readonly tally: Tally,
  ) {
    this.formats = [NGINX, HAPROXY, APACHE, prometheusFormat(selector)];
  }

  async poll(): Promise<CompletionReading> {
    try {
      const reader = new PageReader(this.formats);
      await this.client.fetch((chunk) => reader.take(chunk));
      const { format, page } = reader.finish();
      return this.tally.add(this.select(page, this.selectorFor(format, page)));
    } catch (error) {
      throw new Error(`${this.description} ${messageOf(error)}.`, { cause: error });
    }
  }

  warnings(): Warning[] {
    return [...this.doubts, ...this.tally.warnings()];
  }

  close(): void {
    this.client.close();
  }

  private selectorFor({ defaultMetric }: PageFormat, page: ParsedPage): Selector {
    if (this.selector) return this.selector;
    if (defaultMetric === undefined) {
      throw new Error(
        `is a page of metrics. Name the one that counts requests with --completions-metric${suggest(page)}`,
      );
    }
    if (!this.defaultSelectors.has(defaultMetric))
      this.defaultSelectors.set(defaultMetric, parseSelector(defaultMetric));
    return this.defaultSelectors.get(defaultMetric)!;
  }

  private select(page: ParsedPage, selector: Selector): Series[] {
    const counting = countingSamples(page, selector);
    const type = typeOf(page, selector);
    if (counting.length === 0 && type === undefined) {
      throw new Error(
        `has no metric ${quote(selector.name ?? selector.text)}, or has not counted a request yet. Check --completions-metric${suggest(page)}`,
      );
    }
    const series = seriesOf(counting, page, selector);
    this.doubts = [];
    if (series.length === 0) {
      const message = `No series at ${this.description} matches ${quote(selector.text, 200)}, so no requests are counted. If the service is getting some, check --completions-metric.`;
      this.doubts.push(warning('no-matching-series', message));
    }
    if (type === 'gauge') {
      const message = `${quote(selector.text, 200)} is a gauge, but is read as a running total of requests. Unless it only ever rises, name a counter or a histogram.`;
      this.doubts.push(warning('completions-gauge', message));
    }
    return series;
  }
}

/** Names from the page that may count requests, the likeliest first. */
function suggest({ types }: ParsedPage): string {
  const score = ([name, type]: [string, string]): number =>
    Number(/request|response|quer(?:y|ies)|commands|xact|handled|calls/.test(name)) * 4 +
    Number(/http|grpc/.test(name)) * 2 +
    Number(type !== 'counter' && /duration|latency|seconds/.test(name)) -
    Number(/bytes|size|error|fail|denied|^(?:go|process|nodejs|jvm|python|promhttp)_/.test(name)) * 8;
  const counters = [...types].filter(([, type]) => ['counter', 'histogram', 'summary'].includes(type));
  const best = counters.sort((a, b) => score(b) - score(a)).slice(0, MAX_SUGGESTIONS);
  return best.length > 0 ? `, such as ${best.map(([name]) => quote(name)).join(', ')}` : '';
}
