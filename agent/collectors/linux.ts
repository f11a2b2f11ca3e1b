import type { Capacities } from '../../shared/capacity.js';
import type { Collector } from './collector.js';
import { CpuCollector } from './cpu.js';
import { DiskCollector } from './disks.js';
import { LinkCollector } from './links.js';
import { PagingCollector } from './paging.js';
import { PressureCollector } from './pressure.js';
import { IntermittentCollector } from './intermittent.js';
import { CpuQuotaCollector } from './service/cpu-quota.js';
import { IoQuotaCollector } from './service/io-quota.js';
import { Service } from './service/service.js';
import type { ServiceTarget } from './service/target.js';
import { ThreadCollector } from './service/threads.js';

export interface LinuxSettings {
  service?: ServiceTarget;
  capacities: Capacities;
  /** Where sysfs is mounted, which tells the host's cgroup mounts from a container's own. */
  sysfs: string;
}

/** In the order in which they must run: the others use what the service's collector found. */
export function linuxCollectors({ service: target, capacities, sysfs }: LinuxSettings): Collector[] {
  const service = target && new Service(target, sysfs);
  const host = [
    new DiskCollector(capacities),
    new LinkCollector(capacities),
    new IntermittentCollector(new PagingCollector()),
    new IntermittentCollector(new PressureCollector()),
  ];
  if (!service) return [new CpuCollector(), ...host];
  return [
    service,
    new CpuCollector(service),
    new ThreadCollector(service),
    new CpuQuotaCollector(service),
    new IoQuotaCollector(service),
    ...host,
  ];
}
