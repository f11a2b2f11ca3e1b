import { MAX_CLASSES, OTHER_CLASS } from '../../../platform/logs/classes.js';
import type { LoggedRequest } from '../../../platform/logs/request-reader.js';
import { getOrAdd } from '../../../shared/lists.js';
import { DAY_SECONDS, HOUR_SECONDS } from '../../../shared/units.js';
import type { Input } from '../input/input.js';
import { BIN_TOTALS, type RequestBins, type RequestLog, type Timing } from '../input/source.js';

/** Bins widen through these lengths, each a multiple of the last, to keep memory flat however long a log is. */
const BIN_SECONDS = [5, 10, 30, 60, 300, 600, HOUR_SECONDS, DAY_SECONDS];
const MAX_BINS = 100_000;
/** This many lines in a row, this far back in time, start another pass, as where two files were joined. */
const NEW_PASS = { lines: 10, seconds: 10 };
const MAX_PASSES = 16;
const MIN_LINES_TO_JUDGE = 100;

type Bin = Record<(typeof BIN_TOTALS)[number], number>;
/** By class, then by the bin's number: its start divided by its length. */
type Pass = Map<string, Map<number, Bin>>;

const emptyBin = (): Bin => ({
  counts: 0,
  timedCounts: 0,
  responseSeconds: 0,
  upstreamSeconds: 0,
  fingerprints: 0,
});

/** FNV-1a (Fowler, Noll and Vo), cut to 30 bits. */
function hash(text: string): number {
  let value = 0x811c9dc5;
  for (let index = 0; index < text.length; index++)
    value = Math.imul(value ^ text.charCodeAt(index), 0x01000193);
  return value >>> 2;
}

/** Counts requests by time and class. They may come in any order. */
export class RequestCounter {
  private pass: Pass = new Map();
  private readonly passes = [this.pass];
  private readonly classNames = new Set<string>();
  private binSeconds = 1;
  private binCount = 0;
  private hasOverflowed = false;
  private firstTime = NaN;
  private latestTime = -Infinity;
  private linesBehind = 0;
  /** The last request's second and bin, which the next one usually shares. */
  private last = { second: NaN, className: '', bin: emptyBin(), text: '' };
  private lines = { all: 0, pairs: 0, isPairOpen: false };

  constructor(private readonly input: Input) {}

  /** @param text The line, by which a copy of the log is known. */
  add(time: number, request: LoggedRequest, text: string): void {
    const { className, weight, durationSeconds, upstreamSeconds } = request;
    const { last, lines } = this;
    const second = Math.floor(time);
    const isNewSecond = second !== last.second;
    const isNewPass = this.startsNewPass(time);
    if (isNewSecond || isNewPass || className !== last.className) last.bin = this.binAt(time, className);
    const { bin } = last;
    // One line for each second is enough to tell two logs apart, and hashing all would double the time.
    if (isNewSecond) bin.fingerprints += hash(text);
    bin.counts += weight;
    if (durationSeconds >= 0 && durationSeconds < Infinity) {
      bin.timedCounts += weight;
      bin.responseSeconds += weight * durationSeconds;
      if (upstreamSeconds < Infinity) bin.upstreamSeconds += weight * upstreamSeconds;
    }
    if (lines.all++ === 0) this.firstTime = time;
    // Only exact pairs count: three lines alike are requests that the log cannot tell apart.
    const isRepeat = text === last.text;
    lines.pairs += !isRepeat ? 0 : lines.isPairOpen ? 1 : -1;
    lines.isPairOpen = !isRepeat;
    last.second = second;
    last.className = className;
    last.text = text;
  }

  finish(timing: Timing, weight = 1): RequestLog {
    const { binSeconds, input, lines } = this;
    if (this.binCount === 0) throw input.error('no line is a request with a time');
    if (this.hasOverflowed) {
      input.warn(
        'too-many-classes',
        `${input.path} has more than ${MAX_CLASSES} classes; the later ones were counted as "${OTHER_CLASS}". Choose a field with fewer values for --column class.`,
      );
    }
    // A steady two requests per second, in a log that cannot tell them apart, look the same.
    const isSteadyPairs = Math.abs(lines.all / (this.latestTime - this.firstTime) - 2) < 0.1;
    const isDoubled = lines.all >= MIN_LINES_TO_JUDGE && lines.pairs >= 0.48 * lines.all && !isSteadyPairs;
    if (isDoubled) {
      input.notes.dropRows('each line is written twice', lines.pairs);
      input.warn(
        'duplicate-requests',
        `${input.path} has every line twice, and each pair was counted once. If they are two requests, add --weight ${input.name}=2.`,
      );
    }
    const scale = isDoubled ? weight / 2 : weight;
    const tracks = this.passes.flatMap((classes, pass) =>
      [...classes].map(([className, bins]): RequestBins => {
        const sorted = [...bins].sort(([a], [b]) => a - b);
        const column = (total: keyof Bin, factor = scale): Float64Array =>
          new Float64Array(sorted.map(([, bin]) => factor * bin[total]));
        return {
          className,
          pass,
          starts: new Float64Array(sorted.map(([number]) => number * binSeconds)),
          counts: column('counts'),
          timedCounts: column('timedCounts'),
          responseSeconds: column('responseSeconds'),
          upstreamSeconds: column('upstreamSeconds'),
          fingerprints: column('fingerprints', 1),
        };
      }),
    );
    return { kind: 'requests', path: input.path, notes: input.notes, timing, binSeconds, tracks };
  }

  private startsNewPass(time: number): boolean {
    this.linesBehind = time < this.latestTime - NEW_PASS.seconds ? this.linesBehind + 1 : 0;
    if (time > this.latestTime) this.latestTime = time;
    if (this.linesBehind < NEW_PASS.lines || this.passes.length >= MAX_PASSES) return false;
    this.passes.push((this.pass = new Map()));
    this.latestTime = time;
    return true;
  }

  private binAt(time: number, className: string): Bin {
    if (this.binCount > MAX_BINS) this.widen();
    if (this.classNames.size < MAX_CLASSES) this.classNames.add(className);
    const isKept = this.classNames.has(className);
    this.hasOverflowed ||= !isKept;
    const bins = getOrAdd(this.pass, isKept ? className : OTHER_CLASS, () => new Map<number, Bin>());
    const { size } = bins;
    const bin = getOrAdd(bins, Math.floor(time / this.binSeconds), emptyBin);
    this.binCount += bins.size - size;
    return bin;
  }

  private widen(): void {
    const wider = BIN_SECONDS.find((seconds) => seconds > this.binSeconds) ?? this.binSeconds * 2;
    const ratio = wider / this.binSeconds;
    this.binSeconds = wider;
    this.binCount = 0;
    for (const pass of this.passes) {
      for (const [className, narrow] of pass) {
        const bins = new Map<number, Bin>();
        for (const [number, totals] of narrow) {
          const bin = getOrAdd(bins, Math.floor(number / ratio), emptyBin);
          for (const total of BIN_TOTALS) bin[total] += totals[total];
        }
        pass.set(className, bins);
        this.binCount += bins.size;
      }
    }
  }
}
