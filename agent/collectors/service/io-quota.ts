import { groupBy } from '../../../shared/group-by.js';
import { CachedRead, increase, PreviousReading, type Collector, type Pass } from '../collector.js';
import { DISKSTATS_PATH, parseDiskstats } from '../kernel/diskstats.js';
import { readIoLimits, type IoLimit } from './io-limits.js';
import { busiestOf, RecentLoad } from './recent-load.js';
import type { Service } from './service.js';

interface LimitUse {
  limit: IoLimit;
  load: RecentLoad;
  total: number;
  /** Since the pass before. */
  used: number | undefined;
  isBinding: boolean;
}

/** For each disk, the one of the cgroup's I/O limits that has lately been nearest to binding. */
export class IoQuotaCollector implements Collector {
  readonly name = 'io-quota';
  private readonly limitsByDisk = new CachedRead<Map<string, IoLimit[]>>();
  private readonly previous = new PreviousReading<Map<string, LimitUse>>();

  constructor(private readonly service: Service) {}

  collect(pass: Pass): void {
    const { members, hierarchies } = this.service;
    if (!members) return;
    const read = (): Map<string, IoLimit[]> => byDisk(pass, readIoLimits(pass.files, hierarchies, members));
    const uses = new Map<string, LimitUse>();
    const before = this.previous.swap(pass, uses);
    for (const [disk, limits] of this.limitsByDisk.get(pass, read, members.cgroups)) {
      const rivals = limits.map((limit) => measure(pass, limit, before?.get(keyOf(limit))));
      for (const use of rivals) uses.set(keyOf(use.limit), use);
      const binding = busiestOf(rivals, (use) => before?.get(keyOf(use.limit))?.isBinding ?? false);
      if (!binding) continue;
      binding.isBinding = true;
      const { limit, used } = binding;
      if (used === undefined) continue;
      pass.resources[`io-quota:${disk}`] = {
        kind: 'io-quota',
        label: limit.label,
        servers: 1,
        busySeconds: used / limit.perSecond,
        [limit.counts]: used,
      };
    }
  }
}

/** Names a limit from one pass to the next. */
function keyOf({ totalPath, device, label }: IoLimit): string {
  return `${totalPath} ${device} ${label}`;
}

function measure(pass: Pass, limit: IoLimit, before: LimitUse | undefined): LimitUse {
  const text = pass.files.read(limit.totalPath);
  // A disk has no line until the cgroup first uses it.
  const total = text === null ? NaN : Number(limit.totalPattern.exec(text)?.[1] ?? 0);
  const used = increase(before?.total, total);
  const load = before?.load ?? new RecentLoad();
  if (used !== undefined) load.add(used / limit.perSecond, pass.seconds);
  return { limit, load, total, used, isBinding: false };
}

function byDisk(pass: Pass, limits: IoLimit[]): Map<string, IoLimit[]> {
  if (limits.length === 0) return new Map();
  const disks = parseDiskstats(pass.files.read(DISKSTATS_PATH) ?? '');
  const names = new Map(Array.from(disks, ([name, { device }]) => [device, name]));
  return groupBy(limits, ({ device }) => names.get(device) ?? device);
}
