import type { Capacities } from '../../shared/capacity.js';
import type { Collector } from './collector.js';
import { CpuCollector } from './cpu.js';
import { DiskCollector } from './disks.js';
import { LinkCollector } from './links.js';
import { PoolCollector } from './pools/pool-collector.js';
import { CpuQuotaCollector } from './service/cpu-quota.js';
import { InterpreterLockCollector } from './service/interpreter-lock.js';
import { IoQuotaCollector } from './service/io-quota.js';
import type { Service } from './service/service.js';
import { ThreadCollector } from './service/threads.js';
import { readPaging, readPressure, SignalCollector } from './signals.js';

/** In the order in which they must run: the others use what the service's collector found. */
export function linuxCollectors(service: Service | undefined, capacities: Capacities): Collector[] {
  const host = [
    new DiskCollector(capacities),
    new LinkCollector(capacities),
    new SignalCollector('paging', readPaging),
    new SignalCollector('pressure', readPressure),
  ];
  if (!service) return [new CpuCollector(), ...host];
  const threads = new ThreadCollector(service);
  return [
    service,
    new CpuCollector(service),
    threads,
    new InterpreterLockCollector(service, threads),
    new PoolCollector(service),
    new CpuQuotaCollector(service),
    new IoQuotaCollector(service),
    ...host,
  ];
}
