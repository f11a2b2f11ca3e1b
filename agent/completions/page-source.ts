import { HttpClient } from '../../platform/http-client.js';
import { InputError, quote } from '../../shared/errors.js';
import { getOrAdd } from '../../shared/lists.js';
import { warning, type Warning } from '../../shared/warning.js';
import { countingSamples, seriesOf, typeOf, type Series } from './counters/select.js';
import { parseSelector, type Selector } from './formats/selector.js';
import { Tally } from './counters/tally.js';
import { parseEndpoint } from './endpoint.js';
import { describeFault, MAX_PAGE_BYTES, statusError } from './faults.js';
import { APACHE } from './formats/apache.js';
import type { PageFormat, ParsedPage } from './formats/format.js';
import { HAPROXY } from './formats/haproxy.js';
import { NGINX } from './formats/nginx.js';
import { PageReader } from './formats/page-reader.js';
import { prometheusFormat } from './formats/prometheus.js';
import type { CompletionReading, CompletionSettings, CompletionSource } from './source.js';

const MAX_SUGGESTIONS = 5;
const ACCEPT = 'text/plain;version=0.0.4, application/openmetrics-text;version=1.0.0;q=0.5, */*;q=0.1';

/** A page of metrics or a web server's status page; its content tells which. */
export class PageSource implements CompletionSource {
  readonly description: string;
  private readonly url: URL;
  private readonly client: HttpClient;
  private readonly selector: Selector | undefined;
  private readonly formats: PageFormat[];
  private readonly tally: Tally;
  private readonly defaultSelectors = new Map<string, Selector>();
  private selectorWarnings: Warning[] = [];

  constructor(private readonly settings: CompletionSettings) {
    const { source, metric, classLabel, timeoutSeconds } = settings;
    const { url, authorization, description } = parseEndpoint(source);
    this.url = url;
    this.description = description;
    this.selector = metric === undefined ? undefined : parseSelector(metric);
    if (classLabel?.trim() === '') throw new InputError('--class-label: the name is empty');
    this.tally = new Tally(classLabel?.trim());
    this.formats = [NGINX, HAPROXY, APACHE, prometheusFormat(this.selector)];
    const headers = { accept: ACCEPT, ...(authorization && { authorization }) };
    this.client = new HttpClient({ headers, timeoutSeconds, limitBytes: MAX_PAGE_BYTES });
  }

  async poll(): Promise<CompletionReading> {
    try {
      const response = await this.client.send(this.url);
      if (response.status !== 200) {
        response.discard();
        throw statusError(response.status);
      }
      const reader = new PageReader(this.formats);
      await response.read((piece) => reader.take(piece));
      const { format, page } = reader.finish();
      return this.tally.add(this.select(page, this.selectorFor(format, page)));
    } catch (error) {
      const fault = describeFault(error, this.settings.timeoutSeconds);
      throw new Error(`${this.description} ${fault}.`, { cause: error });
    }
  }

  warnings(): Warning[] {
    return [...this.selectorWarnings, ...this.tally.warnings()];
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
    return getOrAdd(this.defaultSelectors, defaultMetric, () => parseSelector(defaultMetric));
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
    this.selectorWarnings = [];
    if (series.length === 0) {
      const message = `No series at ${this.description} matches ${quote(selector.text, 200)}, so no requests are counted. If the service is getting some, check --completions-metric.`;
      this.selectorWarnings.push(warning('no-matching-series', message));
    }
    if (type === 'gauge') {
      const message = `${quote(selector.text, 200)} is a gauge, but is read as a running total of requests. Unless it only ever rises, name a counter or a histogram.`;
      this.selectorWarnings.push(warning('completions-gauge', message));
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
