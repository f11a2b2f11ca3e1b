import type { Signals } from '../../shared/interval.js';
import type { HostFiles } from '../host/files.js';
import { increase, REFRESH_SECONDS, type Collector, type Pass } from './collector.js';
import { badLine, keyedNumber } from './kernel/lines.js';

const VMSTAT_PATH = 'proc/vmstat';
const MAX_GAP_PASSES = 12;
/** The gap is also at most this share of the passes so far, so that a short measurement misses little at its end. */
const MAX_GAP_SHARE = 0.1;

/**
 * Running totals that are evidence for warnings only, so a host without their files is no failure.
 * They are only ever summed over a window, so they are read in only some passes, which saves CPU.
 */
export class SignalCollector implements Collector {
  private last: { totals: Signals; index: number; monotonic: number } | undefined;
  private readonly fallen = new Set<keyof Signals>();

  constructor(
    readonly name: string,
    private readonly readTotals: (files: HostFiles) => Signals,
  ) {}

  collect({ files, index, monotonic, exhaustive, signals }: Pass): void {
    const { last } = this;
    const isRecent = last && index - last.index < Math.min(MAX_GAP_PASSES, MAX_GAP_SHARE * index);
    if (isRecent && monotonic - last.monotonic < REFRESH_SECONDS && !exhaustive) return;
    // A failure is tried again in every pass, so that its warning stands.
    this.last = undefined;
    const totals = this.readTotals(files);
    this.last = { totals, index, monotonic };
    for (const name of Object.keys(totals) as (keyof Signals)[]) {
      const step = increase(last?.totals[name], totals[name]);
      // These steps are too sparse for the check on intervals, so the leap back after a fall is left out here.
      const hadFallen = this.fallen.delete(name);
      if (step !== undefined && !hadFallen) signals[name] = step;
      if ((totals[name] ?? NaN) < (last?.totals[name] ?? NaN)) this.fallen.add(name);
    }
  }
}

export function readPaging(files: HostFiles): Signals {
  const text = files.read(VMSTAT_PATH);
  if (text !== null && !/^\w+ \d+$/m.test(text)) throw badLine(VMSTAT_PATH, text);
  const swappedIn = keyedNumber(text, 'pswpin');
  return {
    swappedPages: swappedIn === undefined ? undefined : swappedIn + (keyedNumber(text, 'pswpout') ?? 0),
    majorFaults: keyedNumber(text, 'pgmajfault'),
  };
}

/** Pressure stall information (the kernel's accounting/psi). Many kernels run without it. */
export function readPressure(files: HostFiles): Signals {
  const [cpuStallSeconds, ioStallSeconds, memoryStallSeconds] = ['cpu', 'io', 'memory'].map((resource) => {
    const path = `proc/pressure/${resource}`;
    const text = files.read(path);
    if (text === null) return undefined;
    const microseconds = /^some .*total=(\d{1,20})$/m.exec(text)?.[1];
    if (microseconds === undefined) throw badLine(path, text);
    return +microseconds / 1e6;
  });
  return { cpuStallSeconds, ioStallSeconds, memoryStallSeconds };
}
