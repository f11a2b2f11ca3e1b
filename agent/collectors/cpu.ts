import { sumOf } from '../../shared/arithmetic.js';
import type { ResourceUsage } from '../../shared/interval.js';
import { readRequired, type HostFiles } from '../host/files.js';
import { increase, PreviousReading, type Collector, type Pass } from './collector.js';
import { parseCpuList } from './kernel/cpu-list.js';
import { parseStat, STAT_PATH, type CpuTicks, type KernelStat } from './kernel/stat.js';
import type { Service } from './service/service.js';

const CPU_DIRECTORY = 'sys/devices/system/cpu';

/** Ticks are credited late after a stall, so a CPU may show somewhat more than the time that passed. */
const maxBusySeconds = (seconds: number): number => 2 * seconds + 1;

/** The CPUs that the service may use, or all of the host's. */
export class CpuCollector implements Collector {
  readonly name = 'cpu';
  private readonly previous = new PreviousReading<KernelStat>();
  private changesInRow = 0;
  private topology = { cpus: '', threadsPerCore: 1 };

  constructor(private readonly service?: Service) {}

  collect(pass: Pass): void {
    const stat = parseStat(readRequired(pass.files, STAT_PATH));
    const before = this.previous.swap(pass, stat);
    if (!before) return;
    const contextSwitches = increase(before.contextSwitches, stat.contextSwitches);
    if (contextSwitches !== undefined) pass.signals.contextSwitches = contextSwitches;
    // A torn reading that lacks some CPUs changes their number twice. Where it keeps changing, that is real.
    this.changesInRow = before.cpus.size === stat.cpus.size ? 0 : this.changesInRow + 1;
    if (this.changesInRow === 1 || this.changesInRow === 2) return;

    const steps = this.usableSteps(before, stat);
    const byCpu = isRenumbered(before, stat) ? null : usageOf(pass, [...steps.values()]);
    // The total line stays true where lxcfs gives the CPUs other numbers at each reading.
    const canUseTotal =
      before.cpus.size === stat.cpus.size && (steps.size === stat.cpus.size || isRenumbered(before, stat));
    const usage = byCpu ?? (canUseTotal ? usageOf(pass, [totalStep(pass, before, stat)]) : null);
    if (!usage) return;
    const serviceSeconds = this.service?.busySeconds;
    if (serviceSeconds !== undefined) usage.serviceBusySeconds = serviceSeconds;
    const cpus = byCpu ? [...steps.keys()] : [];
    const key = cpus.join();
    if (key !== this.topology.cpus)
      this.topology = { cpus: key, threadsPerCore: threadsPerCore(pass.files, cpus) };
    if (this.topology.threadsPerCore > 1) usage.threadsPerCore = this.topology.threadsPerCore;
    pass.resources.cpu = usage;
  }

  /** By CPU number, for those that were online at both readings and that the service may use. */
  private usableSteps(before: KernelStat, now: KernelStat): Map<number, TickStep> {
    const online = new Map<number, TickStep>();
    now.cpus.forEach((ticks, cpu) => {
      const earlier = before.cpus.get(cpu);
      if (earlier) online.set(cpu, tickStep(earlier, ticks, 1));
    });
    const allowed = this.service?.allowedCpus;
    // A container may number its CPUs from 0 in /proc/stat, whichever of the host's it was given.
    if (!allowed || allowed.size >= now.cpus.size) return online;
    const usable = new Map([...online].filter(([cpu]) => allowed.has(cpu)));
    return usable.size > 0 ? usable : online;
  }
}

function isRenumbered(before: KernelStat, now: KernelStat): boolean {
  return before.cpus.size === now.cpus.size && [...now.cpus.keys()].some((cpu) => !before.cpus.has(cpu));
}

/** How far the ticks of one line of /proc/stat rose, and how many CPUs that line covers. */
interface TickStep extends CpuTicks {
  cpus: number;
}

function tickStep(before: CpuTicks, now: CpuTicks, cpus: number): TickStep {
  return { busy: now.busy - before.busy, stolen: now.stolen - before.stolen, cpus };
}

function totalStep(pass: Pass, before: KernelStat, now: KernelStat): TickStep {
  const cpus = now.cpus.size || parseCpuList(pass.files.read(`${CPU_DIRECTORY}/online`))?.size;
  if (!cpus) throw new Error(`/${STAT_PATH} has no line for each CPU, so their number is unknown`);
  return tickStep(before.total, now.total, cpus);
}

/** Null when a CPU's busy time fell, or rose by more than is possible. */
function usageOf({ seconds, ticksPerSecond }: Pass, steps: readonly TickStep[]): ResourceUsage | null {
  const isPossible = ({ busy, cpus }: TickStep): boolean =>
    busy >= 0 && busy / ticksPerSecond <= cpus * maxBusySeconds(seconds);
  if (steps.length === 0 || !steps.every(isPossible)) return null;
  // After a migration some hypervisors report steal that jumps or runs backwards.
  const stolenSeconds = sumOf(steps, ({ stolen, cpus }) =>
    stolen > 0 && stolen / ticksPerSecond <= cpus * seconds ? stolen / ticksPerSecond : 0,
  );
  return {
    kind: 'cpu',
    servers: sumOf(steps, ({ cpus }) => cpus),
    busySeconds: sumOf(steps, ({ busy }) => busy / ticksPerSecond),
    ...(stolenSeconds > 0 && { stolenSeconds }),
  };
}

/** Among these CPUs only: a service pinned to one thread of each core has whole cores. */
function threadsPerCore(files: HostFiles, cpus: number[]): number {
  const cores = cpus.map(
    (cpu) => files.read(`${CPU_DIRECTORY}/cpu${cpu}/topology/thread_siblings_list`) ?? cpu,
  );
  return Math.round(cpus.length / Math.max(1, new Set(cores).size));
}
