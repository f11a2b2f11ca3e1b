// CPU bandwidth control, as in the kernel's scheduler/sched-bwc.
import { readInteger, type HostFiles } from '../../host/files.js';
import { increase, PreviousReading, type Collector, type Pass } from '../collector.js';
import { badLine, keyedNumber } from '../kernel/lines.js';
import { ancestry, type CgroupDirectories, type Hierarchies } from './hierarchies.js';
import { readCgroupCpuSeconds } from './members.js';
import { PerCgroupCache, type Service } from './service.js';

const DEFAULT_PERIOD_MICROSECONDS = 100_000;

interface Quota {
  cpus: number;
  /** Of the cgroup that has the quota. */
  directory: string;
  /** The same cgroup in the hierarchies that count its CPU time. */
  accounting: CgroupDirectories;
}

interface Reading {
  directory: string;
  cpuSeconds: number | undefined;
  periods: number | undefined;
  throttledPeriods: number | undefined;
}

/** The tightest quota on the service's cgroup or a parent, against all that runs under that quota. */
export class CpuQuotaCollector implements Collector {
  readonly name = 'cpu-quota';
  private readonly quota = new PerCgroupCache<Quota | undefined>();
  private readonly previous = new PreviousReading<Reading>();

  constructor(private readonly service: Service) {}

  collect(pass: Pass): void {
    const { members, hierarchies } = this.service;
    const quota =
      members && this.quota.get(members.cgroups, () => tightest(pass.files, hierarchies, members.cgroups));
    if (!quota) return;
    const stat = pass.files.read(`${quota.directory}/cpu.stat`);
    const now: Reading = {
      directory: quota.directory,
      cpuSeconds: readCgroupCpuSeconds(pass.files, quota.accounting),
      periods: keyedNumber(stat, 'nr_periods'),
      throttledPeriods: keyedNumber(stat, 'nr_throttled'),
    };
    const before = this.previous.swap(pass, now);
    if (before?.directory !== now.directory) return;

    // Where nothing counts that cgroup's time, the service's own is the least that it used.
    const busySeconds =
      now.cpuSeconds === undefined ? this.service.busySeconds : increase(before.cpuSeconds, now.cpuSeconds);
    if (busySeconds !== undefined)
      pass.resources['cpu-quota'] = { kind: 'cpu-quota', servers: quota.cpus, busySeconds };
    const quotaPeriods = increase(before.periods, now.periods);
    const throttledPeriods = increase(before.throttledPeriods, now.throttledPeriods);
    if (quotaPeriods !== undefined && throttledPeriods !== undefined) {
      Object.assign(pass.signals, { quotaPeriods, throttledPeriods });
    }
  }
}

function tightest(files: HostFiles, hierarchies: Hierarchies, cgroups: CgroupDirectories): Quota | undefined {
  const controller = hierarchies.has('cpu') ? 'cpu' : 'unified';
  const hierarchy = hierarchies.get(controller);
  if (!hierarchy) return undefined;
  let quota: Quota | undefined;
  for (const directory of ancestry(hierarchy, cgroups[controller])) {
    const cpus = controller === 'cpu' ? quotaV1(files, directory) : quotaV2(files, directory);
    // Of two equal quotas the parent's binds first, since siblings draw on it too.
    if (cpus === null || cpus > (quota?.cpus ?? Infinity)) continue;
    const path = directory.slice(hierarchy.directory.length);
    quota = { cpus, directory, accounting: accountingOf(files, hierarchies, path) };
  }
  return quota;
}

/** In v1 cpuacct usually shares the quota's hierarchy, so it is preferred to the unified one. */
function accountingOf(files: HostFiles, hierarchies: Hierarchies, path: string): CgroupDirectories {
  const [cpuacct, unified] = (['cpuacct', 'unified'] as const).map((controller) => {
    const hierarchy = hierarchies.get(controller);
    return hierarchy && hierarchy.directory + path;
  });
  // A hierarchy in which the cgroup was made but never joined counts nothing.
  return readCgroupCpuSeconds(files, { cpuacct }) ? { cpuacct } : { unified, cpuacct };
}

function quotaV1(files: HostFiles, directory: string): number | null {
  const microseconds = readInteger(files, `${directory}/cpu.cfs_quota_us`) ?? -1;
  if (microseconds <= 0) return null;
  const period = readInteger(files, `${directory}/cpu.cfs_period_us`) ?? 0;
  return microseconds / (period > 0 ? period : DEFAULT_PERIOD_MICROSECONDS);
}

function quotaV2(files: HostFiles, directory: string): number | null {
  const text = files.read(`${directory}/cpu.max`);
  if (text === null || text.startsWith('max')) return null;
  const [, microseconds, period = DEFAULT_PERIOD_MICROSECONDS] =
    /^([1-9]\d{0,19})(?: ([1-9]\d{0,19}))?\s*$/.exec(text) ?? [];
  if (!microseconds) throw badLine(`${directory}/cpu.max`, text);
  return +microseconds / +period;
}
