import { quote } from '../../../shared/errors.js';
import { formatNumber } from '../../../shared/format.js';
import type { Signals } from '../../../shared/interval.js';
import { getOrAdd } from '../../../shared/lists.js';
import type { Input } from '../input/input.js';
import { cpuShares, diskRates, linkRates, signalRates, type DeviceRates, type Figures } from './figures.js';

/** What sysstat said about one interval. */
export interface Report {
  time: number;
  seconds: number;
  /** The row for all CPUs. */
  cpu?: { busy: number; stolen: number };
  /** The rows for single CPUs, added up. */
  cores?: { count: number; highest: number; busy: number; stolen: number };
  disks?: Map<string, DeviceRates>;
  /** `sar -b`: all disks together. */
  allDisks?: DeviceRates;
  links?: Map<string, { rx: DeviceRates; tx: DeviceRates; ifutil: number }>;
  signals?: Signals;
}

const MAX_REPORTS = 250_000;

/** Gathers rows into reports. Every format ends up here, since sar prints one interval in many places. */
export class Reports {
  readonly byTime = new Map<number, Report>();
  /** The CPU count from each time on. */
  readonly cpuCounts: { from: number; count: number }[] = [];
  host: string | undefined;

  constructor(readonly input: Input) {}

  noteHost(host: string, line?: number): void {
    if ((this.host ??= host) === host) return;
    throw this.input.error(
      `${quote(host)} is a second host after ${quote(this.host)}; analyze one at a time`,
      line,
    );
  }

  noteCpus(count: number, from: number): void {
    if (count > 0) this.cpuCounts.push({ from, count });
  }

  warnNoTimestamps(consequence: string): void {
    const message = `${this.input.path} has no dates and times that can be read, so ${consequence}. Run sysstat with S_TIME_FORMAT=ISO, and iostat or vmstat with -t.`;
    this.input.warn('no-timestamps', message);
  }

  warnSinceBoot(): void {
    const message = `${this.input.path} has only averages since boot, which hide every busy hour. Record intervals under load, as with: iostat -xt 10 60`;
    this.input.warn('since-boot', message);
  }

  at(time: number, seconds: number): Report {
    const report = getOrAdd(this.byTime, time, () => ({ time, seconds }));
    if (this.byTime.size <= MAX_REPORTS) return report;
    throw this.input.error(
      `more than ${formatNumber(MAX_REPORTS)} reports; print them at a longer interval, as with sar -i 60`,
      undefined,
      'too-large',
    );
  }
}

/** Adds a row to a report. The row's columns say what it is about; `item` is its CPU, disk or link. */
export function addRow(report: Report, item: string | undefined, figures: Figures): void {
  for (const value of figures.values()) if (!(value >= 0 && value < 1e15)) return;
  if (figures.has('idle')) addCpu(report, item, figures);
  else if (item !== undefined && figures.has('rxpck')) {
    const link = {
      rx: linkRates(figures, 'rx'),
      tx: linkRates(figures, 'tx'),
      ifutil: figures.get('ifutil') ?? 0,
    };
    (report.links ??= new Map()).set(item, link);
  } else if (item !== undefined && ['util', 'tps', 'r'].some((key) => figures.has(key))) {
    (report.disks ??= new Map()).set(item, diskRates(figures));
  } else if (figures.has('bread')) report.allDisks = diskRates(figures);
  // On one line, the signals may stand beside the CPU's figures or the totals of all disks.
  if (item === undefined)
    for (const [signal, rate] of signalRates(figures)) (report.signals ??= {})[signal] = rate;
}

function addCpu(report: Report, item: string | undefined, figures: Figures): void {
  const shares = cpuShares(figures);
  if (!shares) return;
  if (!/^\d+$/.test(item ?? '')) {
    report.cpu = shares;
    return;
  }
  const number = Number(item);
  // The same report comes again where two daily files meet.
  if (!report.cores || number <= report.cores.highest)
    report.cores = { count: 0, highest: 0, busy: 0, stolen: 0 };
  report.cores.count++;
  report.cores.highest = number;
  report.cores.busy += shares.busy;
  report.cores.stolen += shares.stolen;
}
