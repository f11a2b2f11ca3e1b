import { sum } from '../../../shared/arithmetic.js';
import { getOrAdd, itemAt } from '../../../shared/lists.js';
import { DAY_SECONDS, HOUR_SECONDS } from '../../../shared/units.js';
import type { Input } from './input.js';
import type { RequestBins, RequestLog, Timing } from './source.js';

/** Bins widen through these lengths, each a multiple of the last, to keep memory flat however long a log is. */
const BIN_SECONDS = [5, 10, 30, 60, 300, 600, HOUR_SECONDS, DAY_SECONDS];
const MAX_BINS = 100_000;
const MAX_CLASSES = 20;
const OVERFLOW_CLASS = 'other';

interface Bin {
  count: number;
  timedCount: number;
  responseSeconds: number;
}

/** By the bin's number: its start divided by its length. */
type Bins = Map<number, Bin>;

const emptyBin = (): Bin => ({ count: 0, timedCount: 0, responseSeconds: 0 });

/** Counts requests by time and class. They may come in any order. */
export class RequestCounter {
  private readonly classes = new Map<string, Bins>();
  private binSeconds = 1;
  private binCount = 0;
  private hasOverflowed = false;

  constructor(private readonly input: Input) {}

  /** @param responseSeconds NaN when unknown. */
  add(time: number, responseSeconds: number, className: string): void {
    const bins = this.classes.get(className) ?? this.binsOfNewClass(className);
    const size = bins.size;
    const bin = getOrAdd(bins, Math.floor(time / this.binSeconds), emptyBin);
    bin.count++;
    if (responseSeconds >= 0 && responseSeconds < Infinity) {
      bin.timedCount++;
      bin.responseSeconds += responseSeconds;
    }
    if (bins.size > size && ++this.binCount > MAX_BINS) this.widen();
  }

  finish(timing: Timing): RequestLog {
    const { binSeconds, input } = this;
    if (this.binCount === 0) throw input.error('no line is a request with a time');
    if (this.hasOverflowed) {
      input.warn(
        'too-many-classes',
        `${input.path} has more than ${MAX_CLASSES} classes; the later ones were counted as "${OVERFLOW_CLASS}". Choose a field with fewer values for --column class.`,
      );
    }
    const classes = new Map<string, RequestBins>();
    const log: RequestLog = {
      kind: 'requests',
      path: input.path,
      timing,
      binSeconds,
      classes,
      count: 0,
      from: Infinity,
      to: -Infinity,
    };
    for (const [name, bins] of this.classes) {
      const sorted = [...bins].sort(([a], [b]) => a - b);
      const column = (key: keyof Bin): Float64Array => Float64Array.from(sorted, ([, bin]) => bin[key]);
      const starts = Float64Array.from(sorted, ([number]) => number * binSeconds);
      const counts = column('count');
      classes.set(name, {
        starts,
        counts,
        timedCounts: column('timedCount'),
        responseSeconds: column('responseSeconds'),
      });
      log.count += sum(counts);
      log.from = Math.min(log.from, itemAt(starts, 0));
      log.to = Math.max(log.to, itemAt(starts, -1) + binSeconds);
    }
    return log;
  }

  private binsOfNewClass(className: string): Bins {
    const isFull = this.classes.size >= MAX_CLASSES;
    this.hasOverflowed ||= isFull;
    return getOrAdd(this.classes, isFull ? OVERFLOW_CLASS : className, () => new Map());
  }

  private widen(): void {
    const wider = BIN_SECONDS.find((seconds) => seconds > this.binSeconds) ?? this.binSeconds * 2;
    const ratio = wider / this.binSeconds;
    this.binSeconds = wider;
    this.binCount = 0;
    for (const [name, narrow] of this.classes) {
      const bins: Bins = new Map();
      for (const [number, { count, timedCount, responseSeconds }] of narrow) {
        const bin = getOrAdd(bins, Math.floor(number / ratio), emptyBin);
        bin.count += count;
        bin.timedCount += timedCount;
        bin.responseSeconds += responseSeconds;
      }
      this.classes.set(name, bins);
      this.binCount += bins.size;
    }
  }
}
