import { existsSync } from 'node:fs';
import type { ScheduledTask } from 'node-cron';
import type { Analysis } from '../../shared/analysis.js';
import { InputError } from '../../shared/errors.js';
import type { Interval } from '../../shared/interval.js';
import type { ThroughputPoint } from '../../shared/outlook.js';
import type { TimeRange } from '../../shared/time-range.js';
import type { Warning } from '../../shared/warning.js';
import { scheduleJob } from '../schedule.js';
import { CountingLog, type CountingPeriod, type CountingSettings } from './counting-periods.js';
import { decodeMinute, encodeMinute } from './encoding.js';
import { isDamage, NoSqliteError } from './faults.js';
import { saveDemands, savePeaks } from './long-record.js';
import { MinuteMerger } from './minutes.js';
import { readMinutes, readThroughputs, type ReadOptions } from './reader.js';
import { Store } from './store.js';
import { damageWarning, readWarning, writeWarning } from './warnings.js';
import { appendMinutes, deleteBefore, type EncodedMinute } from './writer.js';

export interface HistoryOptions {
  dataDir: string;
  retentionSeconds: number;
}

/** Hourly, and off the full hour, when many hosts run their own jobs. */
const PRUNE_SCHEDULE = '17 * * * *';
/** How much waits in memory while the store cannot be written: about 7 hours of 20 resources. */
const MAX_UNSAVED_BYTES = 1_000_000;

/** No method throws over a fault of the disk or the file: `warnings` tells of it. */
export class History {
  private readonly store: Store;
  private readonly counting: CountingLog;
  private readonly merger = new MinuteMerger();
  private readonly pruning: ScheduledTask;
  private unsaved: EncodedMinute[] = [];
  private writeFault: unknown;
  private readFault: unknown;
  private isClosed = false;

  constructor(private readonly options: HistoryOptions) {
    this.store = new Store(options.dataDir);
    this.counting = new CountingLog(options.dataDir);
    this.prune();
    // A directory that we cannot write may still hold a newer release's store.
    if (this.writeFault) Array.from(this.intervals({ to: 0 }));
    const refusal = [this.writeFault, this.readFault].find((fault) => fault instanceof InputError);
    if (refusal) {
      this.store.close();
      throw refusal;
    }
    this.pruning = scheduleJob(PRUNE_SCHEDULE, () => this.prune(), { unref: true });
  }

  /** Notes what the intervals count from now on, and returns the periods in which the same was counted. */
  countAs(settings: CountingSettings, now: number): CountingPeriod[] {
    const periods = this.counting.note(settings, now);
    this.save([], true);
    return periods;
  }

  /** Marks the latest counts as false. They stay on disk, outside every period that `countAs` gives. */
  retract(seconds: number, now: number): void {
    this.counting.retract(now - seconds, now);
    this.save(this.merger.finish(), true);
  }

  /** The time of the oldest minute that waits in memory because it could not be saved. */
  unsavedSince(): number | undefined {
    return this.unsaved[0]?.time;
  }

  add(interval: Interval): void {
    // Without a time and a length it could not be read back, and would pass for damage.
    if (this.isClosed || !Number.isFinite(interval.time + interval.seconds)) return;
    this.save(this.merger.add(interval));
  }

  /** Minutes, oldest first and read as they are asked for. The last may be unfinished. */
  intervals(range: TimeRange = {}): Iterable<Interval> {
    return { [Symbol.iterator]: () => readMinutes(this.store.path, this.readOptions(range)) };
  }

  /** Five-minute means, oldest first. */
  throughputs(range: TimeRange = {}): ThroughputPoint[] {
    return readThroughputs(this.store.path, this.readOptions(range));
  }

  /** Keeps what the analysis found of the demands, for the outlook and the page. */
  noteDemands(analysis: Analysis): void {
    if (!this.isClosed) this.write(() => this.store.write((connection) => saveDemands(connection, analysis)));
  }

  warnings(): Warning[] {
    const { damage, path } = this.store;
    return [
      ...(this.writeFault ? [writeWarning(this.options.dataDir, this.writeFault)] : []),
      ...(this.readFault ? [readWarning(path, this.readFault)] : []),
      ...(damage && existsSync(damage.asidePath) ? [damageWarning(damage)] : []),
    ];
  }

  /** Saves the unfinished minute and frees the directory. */
  close(): void {
    if (this.isClosed) return;
    this.isClosed = true;
    void this.pruning.destroy();
    this.save(this.merger.finish(), this.writeFault !== undefined);
    this.store.close();
  }

  private save(minutes: readonly Interval[], isDue = false): void {
    if (minutes.length === 0 && !isDue) return;
    for (const minute of minutes) this.unsaved.push({ time: minute.time, line: encodeMinute(minute) });
    this.write(() => {
      this.store.write((connection) => {
        // First: minutes on disk without it would later pass for counts of another kind.
        this.counting.save();
        appendMinutes(connection, this.unsaved);
      });
      this.unsaved = [];
      this.writeFault = undefined;
    });
    let bytes = 0;
    const lastDropped = this.unsaved.findLastIndex(({ line }) => (bytes += line.length) > MAX_UNSAVED_BYTES);
    this.unsaved.splice(0, lastDropped + 1);
  }

  private prune(): void {
    const now = Date.now() / 1000;
    this.write(() =>
      this.store.write((connection) => {
        savePeaks(connection, (from) => this.throughputs({ from }), now);
        deleteBefore(connection, now - this.options.retentionSeconds);
      }),
    );
  }

  private write(work: () => void): void {
    try {
      // Damage that a read met is dealt with here, where no read is cut short by it.
      if (isDamage(this.readFault)) this.store.replace(this.readFault);
      this.readFault = undefined;
      work();
    } catch (error) {
      this.writeFault = error;
    }
  }

  private readOptions(range: TimeRange): ReadOptions {
    const lines = [...this.unsaved.map(({ line }) => line), ...this.merger.unfinished().map(encodeMinute)];
    return {
      ...range,
      unsaved: lines.map(decodeMinute),
      onFault: (error) => {
        if (existsSync(this.store.path) && !(error instanceof NoSqliteError)) this.readFault = error;
      },
    };
  }
}

/** Refuses, with an InputError, a store that another agent holds or that a newer release wrote. */
export async function openHistory(options: HistoryOptions): Promise<History> {
  return new History(options);
}
