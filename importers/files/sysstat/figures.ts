import { clamp, sum } from '../../../shared/arithmetic.js';
import type { Signals } from '../../../shared/interval.js';

/** One row of a report, by the keys that `keyOf` gives. */
export type Figures = Map<string, number>;

/** Operations and bytes are per second. */
export interface DeviceRates {
  /** Null when the report has no %util. */
  busyRatio: number | null;
  operations: number;
  bytes: number;
  /** The mean number of I/Os queued or in service. */
  inFlight?: number;
}

const KIB = 1024;
const BYTES_IN: [keys: string, bytes: number][] = [
  ['rkb wkb', KIB],
  ['kb', KIB],
  ['kbread kbwrtn', KIB],
  ['rmb wmb', KIB * KIB],
  ['mb', KIB * KIB],
  ['mbread mbwrtn', KIB * KIB],
  ['rsec wsec', 512],
  ['rdsec wrsec', 512],
  ['sec', 512],
  ['blkread blkwrtn', 512],
  ['bread bwrtn', 512],
];
const SIGNALS: [signal: keyof Signals, keys: string, factor: number][] = [
  ['contextSwitches', 'cswch', 1],
  ['swappedPages', 'pswpin pswpout', 1],
  ['majorFaults', 'majflt', 1],
  ['cpuStallSeconds', 'scpu', 0.01],
  ['ioStallSeconds', 'sio', 0.01],
  ['memoryStallSeconds', 'smem', 0.01],
];
/** Queue sizes are printed to two decimals. */
const QUEUE_ROUNDING = 0.005;

/** One key for a column's spellings in text and JSON: `rkB/s`, `rkB` and `rkb_s`; `%util` and `util-percent`. */
export function keyOf(column: string): string {
  // Without -x, iostat has totals beside rates, named alike but for the "/s".
  if (/^(kB|MB|Blk)_\w+$/.test(column)) return 'total';
  return column
    .toLowerCase()
    .replace(/[/_]s$|^percent_|-percent$/g, '')
    .replace(/[^a-z0-9]/g, '');
}

/** `8.46` or `8,46`; with --human, also `8.5%` and sizes such as `1.2M`, which come back in kilobytes. */
export function parseFigure(text: string): number {
  const [, digits, suffix] = /^(-?\d+(?:[.,]\d+)?)([%BkMGT]?)$/.exec(text) ?? [];
  const factor = suffix && suffix !== '%' ? KIB ** ('BkMGT'.indexOf(suffix) - 1) : 1;
  return Number(digits?.replace(',', '.')) * factor;
}

function total(figures: Figures, keys: string): number | null {
  const values = keys.split(' ').flatMap((key) => figures.get(key) ?? []);
  return values.length > 0 ? sum(values) : null;
}

/** Waiting for I/O is idle time, and steal is lost capacity. Null for an offline CPU, whose row is zeros. */
export function cpuShares(figures: Figures): { busy: number; stolen: number } | null {
  const rest = total(figures, 'idle iowait steal') ?? NaN;
  if (rest === 0 && !total(figures, 'user usr nice system sys guest')) return null;
  return { busy: clamp(1 - rest / 100, 0, 1), stolen: (figures.get('steal') ?? 0) / 100 };
}

export function diskRates(figures: Figures): DeviceRates {
  const util = figures.get('util');
  const busyRatio = util === undefined ? null : Math.min(1, util / 100);
  const [keys = '', bytes = 0] = BYTES_IN.find(([keys]) => total(figures, keys) !== null) ?? [];
  const queue = figures.get('aqusz') ?? figures.get('avgqusz');
  return {
    busyRatio,
    operations: figures.get('tps') ?? total(figures, 'r w d') ?? 0,
    bytes: (total(figures, keys) ?? 0) * bytes,
    // Busy time is capped by the weighted time later on, so rounding must not make that the smaller.
    ...(queue !== undefined && {
      inFlight: Math.max(queue, Math.min(busyRatio ?? 0, queue + QUEUE_ROUNDING)),
    }),
  };
}

export function linkRates(figures: Figures, direction: 'rx' | 'tx'): DeviceRates {
  const bytes = figures.get(`${direction}byt`) ?? (figures.get(`${direction}kb`) ?? 0) * KIB;
  return { busyRatio: null, operations: figures.get(`${direction}pck`) ?? 0, bytes };
}

/** Each signal that the row has, per second. */
export function signalRates(figures: Figures): [keyof Signals, number][] {
  return SIGNALS.flatMap(([signal, keys, factor]) => {
    const value = total(figures, keys);
    return value === null ? [] : [[signal, value * factor]];
  });
}
