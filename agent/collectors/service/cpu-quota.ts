// CPU bandwidth control, as in the kernel's scheduler/sched-bwc.
import { readInteger, type HostFiles } from '../../host/files.js';
import { CachedRead, increase, PreviousReading, type Collector, type Pass } from '../collector.js';
import { badLine, keyedNumber } from '../kernel/lines.js';
import { ancestry, type CgroupDirectories, type Hierarchies } from './hierarchies.js';
import { readCgroupCpuSeconds, type Members } from './members.js';
import type { Service } from './service.js';

const WHOLE_ID = 'cpu-quota';
const DEFAULT_PERIOD_MICROSECONDS = 100_000;
/** Each is a resource with series of its own, so of many only those that have used most of their quota are kept. */
const MAX_PARTIAL_QUOTAS = 16;

interface Quota {
  id: string;
  cpus: number;
  /** Of the cgroup that has the quota. */
  directory: string;
  /** The same cgroup in the hierarchies that count its CPU time. */
  accounting: CgroupDirectories;
}

interface Reading {
  cpuSeconds: number | undefined;
  periods: number | undefined;
  throttledPeriods: number | undefined;
}

/**
 * `cpu-quota` is the tightest quota on the service's cgroup or a parent, against all that runs under it.
 * A quota on a part of the service is `cpu-quota:NAME`: which of them binds depends on that part's own demand.
 */
export class CpuQuotaCollector implements Collector {
  readonly name = 'cpu-quota';
  private readonly quotas = new CachedRead<Quota[]>();
  private readonly previous = new PreviousReading<Map<string, Reading>>();

  constructor(private readonly service: Service) {}

  collect(pass: Pass): void {
    const { members, hierarchies } = this.service;
    if (!members) return;
    const readings = new Map<string, Reading>();
    const earlier = this.previous.swap(pass, readings);
    const find = (): Quota[] => findQuotas(pass.files, hierarchies, members);
    for (const quota of this.quotas.get(pass, find, members.cgroups)) {
      const now = readQuotaUse(pass.files, quota);
      readings.set(quota.directory, now);
      const before = earlier?.get(quota.directory);
      if (!before) continue;
      // Where nothing counts that cgroup's time, the service's own is the least that it used.
      const isUncounted = now.cpuSeconds === undefined && quota.id === WHOLE_ID;
      const busySeconds = isUncounted
        ? this.service.busySeconds
        : increase(before.cpuSeconds, now.cpuSeconds);
      if (busySeconds !== undefined)
        pass.resources[quota.id] = { kind: 'cpu-quota', servers: quota.cpus, busySeconds };
      reportThrottling(pass, before, now);
    }
  }
}

function readQuotaUse(files: HostFiles, { directory, accounting }: Quota): Reading {
  const stat = files.read(`${directory}/cpu.stat`);
  return {
    cpuSeconds: readCgroupCpuSeconds(files, accounting),
    periods: keyedNumber(stat, 'nr_periods'),
    throttledPeriods: keyedNumber(stat, 'nr_throttled'),
  };
}

/** Of the quota that was throttled most. */
function reportThrottling({ signals }: Pass, before: Reading, now: Reading): void {
  const quotaPeriods = increase(before.periods, now.periods);
  const throttledPeriods = increase(before.throttledPeriods, now.throttledPeriods);
  if (quotaPeriods !== undefined && (throttledPeriods ?? -1) > (signals.throttledPeriods ?? -1)) {
    Object.assign(signals, { quotaPeriods, throttledPeriods });
  }
}

function findQuotas(files: HostFiles, hierarchies: Hierarchies, members: Members): Quota[] {
  const controller = hierarchies.has('cpu') ? 'cpu' : 'unified';
  const hierarchy = hierarchies.get(controller);
  const own = members.cgroups[controller];
  if (!hierarchy || own === undefined) return [];
  const quotaOf = (directory: string, id: string): Quota[] => {
    const cpus = controller === 'cpu' ? quotaV1(files, directory) : quotaV2(files, directory);
    const path = directory.slice(hierarchy.directory.length);
    return cpus === null ? [] : [{ id, cpus, directory, accounting: accountingOf(files, hierarchies, path) }];
  };
  // Of two equal quotas the parent's binds first, since siblings draw on it too.
  const [whole] = ancestry(hierarchy, own)
    .reverse()
    .flatMap((directory) => quotaOf(directory, WHOLE_ID))
    .sort((a, b) => a.cpus - b.cpus);
  const usedShare = (quota: Quota): number =>
    (readCgroupCpuSeconds(files, quota.accounting) ?? 0) / quota.cpus;
  const partial = members
    .partialCgroups(controller)
    .flatMap((directory) => {
      const isChild = directory.startsWith(`${own}/`);
      const name = directory.slice((isChild ? own : hierarchy.directory).length + 1);
      // A child's quota that is no less than one above it can never bind.
      return quotaOf(directory, `${WHOLE_ID}:${name}`).filter(
        ({ cpus }) => !isChild || cpus < (whole?.cpus ?? Infinity),
      );
    })
    .sort((a, b) => usedShare(b) - usedShare(a));
  return [...(whole ? [whole] : []), ...partial.slice(0, MAX_PARTIAL_QUOTAS)];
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
