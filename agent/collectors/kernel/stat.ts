// /proc/stat, as in the kernel's filesystems/proc.
import { badLine, COUNTER, keyedNumber, parsingOnce } from './lines.js';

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
// iowait is idle time, and that document calls it unreliable: it can even fall.
const CPU_LINE = new RegExp(
  String.raw`^cpu(\d*) +${COUNTER} +${COUNTER} +${COUNTER} +\d+(?: +\d+ +${COUNTER} +${COUNTER}(?: +${COUNTER})?)?(?:\s|$)`,
);

export const parseStat = parsingOnce((text: string): KernelStat => {
  const cpus = new Map<number, CpuTicks>();
  let total: CpuTicks | undefined;
  for (const line of text.split('\n')) {
    if (!line.startsWith('cpu')) continue;
    const fields = CPU_LINE.exec(line);
    if (!fields) throw badLine(STAT_PATH, line);
    const [, cpu, user, nice, system, irq = 0, softirq = 0, steal = 0] = fields;
    const ticks = { busy: Number(user) + Number(nice) + Number(system) + +irq + +softirq, stolen: +steal };
    if (cpu) cpus.set(+cpu, ticks);
    else total ??= ticks;
  }
  if (!total) throw badLine(STAT_PATH, text);
  return { cpus, total, contextSwitches: keyedNumber(text, 'ctxt') };
});
