import { formatSeconds } from '../../shared/format.js';
import type { Warning } from '../../shared/warning.js';
import { PageCounter } from './counters/page-counter.js';
import { PageError, type ParsedPage } from './formats/format.js';
import { parseSelector } from './formats/selector.js';
import { parseEndpoint, type SchemeDefaults } from './protocols/endpoint.js';
import { CLOSED, describeFault } from './protocols/faults.js';
import type { OpenClient, StatisticsClient } from './protocols/protocol.js';
import type { CompletionReading, CompletionSettings, CompletionSource } from './source.js';

/**
 * A kept connection stays with one of the workers that share a port, and would hide that each has its own count.
 * So a page of metrics gets a new connection for this many polls at first and after a restart, and then now and again.
 */
const PROBING_POLLS = 30;
const POLLS_PER_CONNECTION = 12;
/** After each failure but the first, the pause doubles up to this. */
const LONGEST_PAUSE_SECONDS = 60;

export async function openServerSource(
  settings: CompletionSettings,
  scheme: SchemeDefaults,
  openClient: OpenClient,
): Promise<CompletionSource> {
  const endpoint = await parseEndpoint(settings.source, scheme);
  const selector = settings.metric === undefined ? undefined : parseSelector(settings.metric);
  const counter = new PageCounter(endpoint.description, selector, settings.classLabel);
  const options = { timeoutSeconds: settings.timeoutSeconds, pausesAfterFailure: !scheme.isWeb };
  return new ServerSource(endpoint.description, openClient(endpoint, selector), counter, options);
}

/** Polls a server's statistics, whatever their protocol, within a time limit. */
class ServerSource implements CompletionSource {
  private polls = 0;
  private probesUntilPoll = PROBING_POLLS;
  private failure: { message: string; count: number; retryAtMilliseconds: number } | undefined;
  private abandon: ((error: Error) => void) | undefined;

  constructor(
    readonly description: string,
    private readonly client: StatisticsClient,
    private readonly counter: PageCounter,
    private readonly options: { timeoutSeconds: number; pausesAfterFailure: boolean },
  ) {}

  async poll(): Promise<CompletionReading> {
    if (!this.failure || performance.now() >= this.failure.retryAtMilliseconds) {
      try {
        return this.count(await this.read());
      } catch (error) {
        this.fail(error);
      }
    }
    // With no `cause`: a library's error may hold the password.
    throw new Error(this.failure?.message);
  }

  warnings(): Warning[] {
    return this.counter.warnings();
  }

  close(): void {
    this.abandon?.(new PageError(CLOSED));
    this.client.close();
  }

  private read(): Promise<ParsedPage> {
    const { timeoutSeconds } = this.options;
    let timer: NodeJS.Timeout;
    return new Promise<ParsedPage>((resolve, reject) => {
      const late = `did not answer within ${formatSeconds(timeoutSeconds)}. Check that the application is healthy`;
      timer = setTimeout(() => reject(new PageError(late)), timeoutSeconds * 1000);
      this.abandon = reject;
      this.client.read().then(resolve, reject);
    }).finally(() => {
      clearTimeout(timer);
      this.abandon = undefined;
    });
  }

  private count(page: ParsedPage): CompletionReading {
    const reading = this.counter.add(page);
    this.failure = undefined;
    this.polls++;
    if (reading.restarted) this.probesUntilPoll = this.polls + PROBING_POLLS;
    const isProbing = this.polls < this.probesUntilPoll || this.polls % POLLS_PER_CONNECTION === 0;
    if (page.connectionHoldsWorker || (isProbing && page.defaultMetric === undefined)) this.client.close();
    return reading;
  }

  /** A failed login fills a database's log and can get the host blocked. A port that is closed minds nothing. */
  private fail(error: unknown): void {
    this.client.close();
    const isDown = /^(?:ECONNREFUSED|ENOENT)$/.test((error as NodeJS.ErrnoException).code ?? '');
    const count = isDown || !this.options.pausesAfterFailure ? 0 : (this.failure?.count ?? 0) + 1;
    const pauseSeconds = count < 2 ? 0 : Math.min(2 ** (count - 1), LONGEST_PAUSE_SECONDS);
    const message = `${this.description} ${describeFault(error, this.client.faults)}.`;
    this.failure = { message, count, retryAtMilliseconds: performance.now() + pauseSeconds * 1000 };
  }
}
