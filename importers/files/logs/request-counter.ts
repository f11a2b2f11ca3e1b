import { sum } from '../../../shared/arithmetic.js';
import { DAY_SECONDS, HOUR_SECONDS } from '../../../shared/units.js';
import { warning } from '../../../shared/warning.js';
import type { Input } from '../input.js';
import type { RequestBins, RequestLog, Timing } from '../source.js';

/** Bins widen through these lengths, each a multiple of the last, to keep memory flat however long a log is. */
const BIN_SECONDS = [1, 5, 10, 30, 60, 300, 600, HOUR_SECONDS, DAY_SECONDS];
const MAX_BINS = 100_000;
const MAX_CLASSES = 20;
const OVERFLOW_CLASS = 'other';

/** A bin's three totals lie side by side in `totals`, from the place that `places` gives for its number. */
interface Bins {
  places: Map<number, number>;
  totals: number[];
}

function addTo(bins: Bins, bin: number, count: number, timedCount: number, responseSeconds: number): boolean {
  const place = bins.places.get(bin);
  if (place === undefined) {
    bins.places.set(bin, bins.totals.length);
    bins.totals.push(count, timedCount, responseSeconds);
    return true;
  }
  bins.totals[place]! += count;
  bins.totals[place + 1]! += timedCount;
  bins.totals[place + 2]! += responseSeconds;
  return false;
}

/** Counts requests by time and class. They may come in any order. */
export class RequestCounter {
  private readonly classes = new Map<string, Bins>();
  private binSeconds = BIN_SECONDS[0]!;
  private binCount = 0;
  private hasOverflowed = false;

  constructor(private readonly input: Input) {}

  /** @param responseSeconds NaN when unknown. */
  add(time: number, responseSeconds: number, className: string): void {
    const bins = this.classes.get(className) ?? this.binsOfNewClass(className);
    const isTimed = responseSeconds >= 0 && responseSeconds < Infinity;
    const isNew = addTo(
      bins,
      Math.floor(time / this.binSeconds),
      1,
      isTimed ? 1 : 0,
      isTimed ? responseSeconds : 0,
    );
    if (isNew && ++this.binCount > MAX_BINS) this.widen();
  }

  finish(timing: Timing): RequestLog {
    const { binSeconds, input } = this;
    if (this.binCount === 0) throw input.error('no line is a request with a time');
    if (this.hasOverflowed) {
      input.warnings.push(
        warning(
          'too-many-classes',
          `${input.path} has more than ${MAX_CLASSES} classes; the later ones were counted as "${OVERFLOW_CLASS}". Choose a field with fewer values for --column class.`,
        ),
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
    for (const [name, { places, totals }] of this.classes) {
      const numbers = Float64Array.from(places.keys()).sort();
      const column = (offset: number): Float64Array =>
        numbers.map((bin) => totals[places.get(bin)! + offset]!);
      const starts = numbers.map((bin) => bin * binSeconds);
      const counts = column(0);
      classes.set(name, { starts, counts, timedCounts: column(1), responseSeconds: column(2) });
      log.count += sum(counts);
      log.from = Math.min(log.from, starts[0]!);
      log.to = Math.max(log.to, starts.at(-1)! + binSeconds);
    }
    return log;
  }

  private binsOfNewClass(className: string): Bins {
    const isFull = this.classes.size >= MAX_CLASSES;
    this.hasOverflowed ||= isFull;
    const name = isFull ? OVERFLOW_CLASS : className;
    if (!this.classes.has(name)) this.classes.set(name, { places: new Map(), totals: [] });
    return this.classes.get(name)!;
  }

  private widen(): void {
    const wider = BIN_SECONDS.find((seconds) => seconds > this.binSeconds) ?? this.binSeconds * 2;
    const ratio = wider / this.binSeconds;
    this.binSeconds = wider;
    this.binCount = 0;
    for (const [name, { places, totals }] of this.classes) {
      const bins: Bins = { places: new Map(), totals: [] };
      for (const [bin, place] of places) {
        addTo(bins, Math.floor(bin / ratio), totals[place]!, totals[place + 1]!, totals[place + 2]!);
      }
      this.classes.set(name, bins);
      this.binCount += bins.places.size;
    }
  }
}
