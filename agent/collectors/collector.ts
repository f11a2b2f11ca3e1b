import type { ResourceUsage, Signals } from '../../shared/interval.js';
import type { Warning } from '../../shared/warning.js';
import type { HostFiles } from '../host/files.js';

/** One pass of the collectors over the host: what they read from, and what they found. */
export interface Pass {
  readonly files: HostFiles;
  /** 0 in the first pass, and one more in each. */
  readonly index: number;
  readonly monotonic: number;
  /** Since the pass before; 0 in the first. */
  readonly seconds: number;
  readonly ticksPerSecond: number;
  /** Read every file now, even those that are usually cached. Set while a capture is written or replayed. */
  readonly exhaustive: boolean;
  /** The service's completion source reports response times or requests in flight. */
  readonly hasDurations: boolean;
  /** What happened since the pass before. */
  readonly resources: Record<string, ResourceUsage>;
  readonly signals: Signals;
  readonly warnings: Warning[];
}

export interface Collector {
  readonly name: string;
  /** Adds to the pass's findings, or throws an error that names the file and the cause. */
  collect(pass: Pass): void;
}

/** A reading kept for the next pass only: a difference across a failed pass would span two intervals. */
export class PreviousReading<Reading> {
  private reading: Reading | undefined;
  private index = NaN;

  /** Stores this pass's reading, and returns that of the pass just before. */
  swap(pass: Pass, reading: Reading): Reading | undefined {
    const previous = this.index === pass.index - 1 ? this.reading : undefined;
    this.reading = reading;
    this.index = pass.index;
    return previous;
  }
}

/** How far a counter rose; undefined when a reading is missing or the counter started again. */
export function increase(
  before: number | null | undefined,
  now: number | null | undefined,
): number | undefined {
  return before != null && now != null && now >= before ? now - before : undefined;
}

/** How long limits, link speeds, names and lists of threads are trusted. */
export const REFRESH_SECONDS = 60;

/** The result of reading files that change slowly, kept for REFRESH_SECONDS or until its `basis` changes. */
export class CachedRead<Value> {
  private cached: { value: Value; readAt: number; basis: unknown } | undefined;

  get(pass: Pass, read: () => Value, basis?: unknown): Value {
    if (pass.exhaustive || basis !== this.cached?.basis) this.expire();
    if (!this.cached || pass.monotonic - this.cached.readAt >= REFRESH_SECONDS) {
      this.cached = { value: read(), readAt: pass.monotonic, basis };
    }
    return this.cached.value;
  }

  expire(): void {
    this.cached = undefined;
  }
}
