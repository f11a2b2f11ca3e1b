import type { ResourceUsage } from '../../shared/interval.js';
import { readRequired, type HostFiles } from '../host/files.js';
import { increase, Previous, SignalCounters, type Collector, type Pass } from './collector.js';
import { parseCpuList } from './kernel/cpu-list.js';
import { parseStat, STAT_PATH, type CpuTicks, type KernelStat } from './kernel/stat.js';
import type { Service } from './service/service.js';

const CPU_DIRECTORY = 'sys/devices/system/cpu';

/** Ticks are credited late after a stall, so a CPU may show somewhat more than the time that passed. */
const mostBusySeconds = (seconds: number): number => 2 * seconds + 1;

/** The CPUs that the service may use, or all of the host's. */
export class CpuCollector implements Collector {
  readonly name = 'cpu';
  private readonly previous = new Previous<KernelStat>();
  private readonly signals = new SignalCounters();
  private topology = { cpus: '', threadsPerCore: 1 };

  constructor(private readonly service?: Service) {}

  collect(pass: Pass): void {
    const stat = parseStat(readRequired(pass.files, STAT_PATH));
    const before = this.previous.swap(pass, stat);
    this.signals.report(pass, { contextSwitches: stat.contextSwitches });
    if (!before) return;

    const cpus = this.usableCpus(stat, before);
    const usage =
      stat.cpus.size > 0 ? usageByCpu(pass, cpus, before, stat) : usageInTotal(pass, before, stat);
    if (!usage) return;
    const serviceSeconds = this.service?.busySeconds;
    if (serviceSeconds !== undefined) usage.serviceBusySeconds = serviceSeconds;
    const key = cpus.join();
    if (key !== this.topology.cpus)
      this.topology = { cpus: key, threadsPerCore: threadsPerCore(pass.files, cpus) };
    if (this.topology.threadsPerCore > 1) usage.threadsPerCore = this.topology.threadsPerCore;
    pass.resources.cpu = usage;
  }

  private usableCpus(stat: KernelStat, before: KernelStat): number[] {
    const online = [...stat.cpus.keys()].filter((cpu) => before.cpus.has(cpu));
    const allowed = this.service?.allowedCpus;
    const usable = allowed ? online.filter((cpu) => allowed.has(cpu)) : online;
    // Some containers number their CPUs from 0 in /proc/stat, whichever they were given.
    return usable.length > 0 ? usable : online;
  }
}

function addTicks(pass: Pass, usage: ResourceUsage, before: CpuTicks, now: CpuTicks, cpus: number): boolean {
  const busySeconds = (increase(before.busy, now.busy) ?? Infinity) / pass.ticksPerSecond;
  const stolenSeconds = (now.stolen - before.stolen) / pass.ticksPerSecond;
  usage.busySeconds! += busySeconds;
  // After a migration some hypervisors report steal that jumps or runs backwards.
  if (stolenSeconds > 0 && stolenSeconds <= cpus * pass.seconds) {
    usage.stolenSeconds = (usage.stolenSeconds ?? 0) + stolenSeconds;
  }
  return busySeconds <= cpus * mostBusySeconds(pass.seconds);
}

function usageByCpu(pass: Pass, cpus: number[], before: KernelStat, now: KernelStat): ResourceUsage | null {
  const usage: ResourceUsage = { kind: 'cpu', servers: cpus.length, busySeconds: 0 };
  const isSound = cpus.every((cpu) => addTicks(pass, usage, before.cpus.get(cpu)!, now.cpus.get(cpu)!, 1));
  return isSound && cpus.length > 0 ? usage : null;
}

function usageInTotal(pass: Pass, before: KernelStat, now: KernelStat): ResourceUsage | null {
  const servers = parseCpuList(pass.files.read(`${CPU_DIRECTORY}/online`))?.size;
  if (!servers) throw new Error(`/${STAT_PATH} has no line for each CPU, so their number is unknown`);
  const usage: ResourceUsage = { kind: 'cpu', servers, busySeconds: 0 };
  return addTicks(pass, usage, before.total, now.total, servers) ? usage : null;
}

/** Among these CPUs only: a service pinned to one thread of each core has whole cores. */
function threadsPerCore(files: HostFiles, cpus: number[]): number {
  const cores = cpus.map(
    (cpu) => files.read(`${CPU_DIRECTORY}/cpu${cpu}/topology/thread_siblings_list`) ?? cpu,
  );
  return Math.round(cpus.length / Math.max(1, new Set(cores).size));
}
