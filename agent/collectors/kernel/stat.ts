import { badLine, COUNTER, keyedNumber } from './lines.js';

export const STAT_PATH = 'proc/stat';

export interface CpuTicks {
  busy: number;
  stolen: number;
}

export interface KernelStat {
  /** The online CPUs, by number. */
  cpus: Map<number, CpuTicks>;
  /** The sum over all of them. */
  total: CpuTicks;
  contextSwitches: number | undefined;
}

// user nice system idle [iowait irq softirq [steal]]. The guest fields after these are already inside user and nice.
const CPU_LINE = new RegExp(
  String.raw`^cpu(\d*) +${COUNTER} +${COUNTER} +${COUNTER} +\d+(?: +\d+ +${COUNTER} +${COUNTER}(?: +${COUNTER})?)?(?:\s|$)`,
);

export function parseStat(text: string): KernelStat {
  const cpus = new Map<number, CpuTicks>();
  let total: CpuTicks | undefined;
  for (const line of text.split('\n')) {
    if (!line.startsWith('cpu')) continue;
    const fields = CPU_LINE.exec(line);
    if (!fields) throw badLine(STAT_PATH, line);
    const busy = +fields[2]! + +fields[3]! + +fields[4]! + +(fields[5] ?? 0) + +(fields[6] ?? 0);
    const ticks = { busy, stolen: +(fields[7] ?? 0) };
    if (fields[1]) cpus.set(+fields[1], ticks);
    else total ??= ticks;
  }
  if (!total) throw badLine(STAT_PATH, text);
  return { cpus, total, contextSwitches: keyedNumber(text, 'ctxt') };
}
