import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import pLimit, { type LimitFunction } from 'p-limit';
import pRetry from 'p-retry';
import { InputError } from '../../shared/errors.js';
import { formatSeconds } from '../../shared/format.js';
import { warning, type Warning } from '../../shared/warning.js';
import type { Access } from './access.js';
import { connectionError, notAnAnswer, QueryError, readAnswer } from './answer.js';
import { exchange, type Reply } from './exchange.js';
import { endOf, splitGrid, type Grid } from './grid.js';
import { Matrix, type Series } from './matrix.js';

/** Prometheus refuses a range query with more points per series. */
const MAX_POINTS = 11_000;
const RETRIES = 5;
const MAX_RETRY_AFTER_SECONDS = 60;
/** A query that times out at the server each time is not worth all its retries. */
const MAX_RETRY_SECONDS = 300;
const MAX_WARNINGS = 10;

export interface ClientOptions {
  /** Requests in flight at once. */
  concurrency: number;
  /** For each request. */
  timeoutSeconds: number;
  /** The pause before the first retry; each next one is twice as long. */
  backoffSeconds?: number;
}

/** Range queries against Prometheus, or a server with its API. */
export class PrometheusClient {
  private readonly limit: LimitFunction;
  private readonly serverWarnings = new Set<string>();
  private readonly closing = new AbortController();

  constructor(
    private readonly access: Access,
    private readonly options: ClientOptions,
  ) {
    this.limit = pLimit(options.concurrency);
    setMaxListeners(0, this.closing.signal);
  }

  get name(): string {
    return this.access.name;
  }

  /** The query's series at every point of a grid of any length. */
  async range(
    query: string,
    grid: Grid,
    maxPoints = MAX_POINTS,
    onPiece?: (points: number) => void,
  ): Promise<Series[]> {
    const matrix = new Matrix(grid);
    await this.limit.map(splitGrid(grid, maxPoints), async (piece) => {
      await this.readPiece(query, piece, matrix);
      onPiece?.(piece.points);
    });
    return matrix.series();
  }

  /** What the server warned of, each once. */
  warnings(): Warning[] {
    return [...this.serverWarnings].map((text) =>
      warning(
        'prometheus-warning',
        `The server warned: ${text}. If data is missing, so is part of this answer.`,
      ),
    );
  }

  /** Abandons the queries under way, so that one failure ends the command at once. */
  close(): void {
    this.closing.abort();
  }

  private async readPiece(query: string, piece: Grid, matrix: Matrix): Promise<void> {
    try {
      const { data, warnings } = await this.askWithRetries(query, piece);
      if (!matrix.add(data)) throw notAnAnswer(this.access);
      for (const text of warnings) if (this.serverWarnings.size < MAX_WARNINGS) this.serverWarnings.add(text);
    } catch (error) {
      if (!(error instanceof QueryError) || error.remedy !== 'split' || piece.points === 1) throw error;
      for (const half of splitGrid(piece, Math.ceil(piece.points / 2))) {
        await this.readPiece(query, half, matrix);
      }
    }
  }

  // A request keeps its place among the concurrent ones while it waits, which eases a struggling server.
  private askWithRetries(query: string, piece: Grid) {
    const { signal } = this.closing;
    const form = new URLSearchParams({
      query,
      start: String(piece.start),
      end: String(endOf(piece)),
      step: String(piece.stepSeconds),
    });
    return pRetry(async () => readAnswer(await this.exchange(form), this.access), {
      retries: RETRIES,
      maxRetryTime: MAX_RETRY_SECONDS * 1000,
      minTimeout: (this.options.backoffSeconds ?? 0.25) * 1000,
      randomize: true,
      signal,
      async shouldRetry({ error }) {
        if (!(error instanceof QueryError) || error.remedy !== 'retry') return false;
        await sleep(Math.min(error.retryAfterSeconds, MAX_RETRY_AFTER_SECONDS) * 1000, null, { signal });
        return true;
      },
    });
  }

  private async exchange(form: URLSearchParams): Promise<Reply> {
    const { timeoutSeconds } = this.options;
    const attempt = new AbortController();
    const abort = (): void => attempt.abort();
    const timer = setTimeout(abort, timeoutSeconds * 1000);
    this.closing.signal.addEventListener('abort', abort);
    try {
      return await exchange(this.access, form, attempt.signal);
    } catch (error) {
      if (error instanceof InputError) throw error;
      if (!attempt.signal.aborted) throw connectionError(error, this.access);
      throw new QueryError(
        `${this.name} gave no answer within ${formatSeconds(timeoutSeconds)}: raise --timeout, or narrow the selector or the range`,
        'none',
      );
    } finally {
      clearTimeout(timer);
      this.closing.signal.removeEventListener('abort', abort);
    }
  }
}
