import type { ParsedPage } from '../formats/format.js';
import type { Selector } from '../formats/selector.js';
import type { Endpoint } from './endpoint.js';

/** Some 200,000 series. */
export const MAX_PAGE_BYTES = 16_000_000;

/** A pattern for an error's code, a space and its message; and what to say after the source's address. */
export type Fault = [cause: RegExp, text: string];

/** Reads one server's statistics, again and again. */
export interface StatisticsClient {
  /** Connects when it must. The caller limits its time. */
  read(): Promise<ParsedPage>;
  /** Drops the connection at once. A later `read` makes a new one. */
  close(): void;
  faults?: readonly Fault[];
}

export type OpenClient = (endpoint: Endpoint, selector: Selector | undefined) => StatisticsClient;
