import { readInteger, type HostFiles } from '../../host/files.js';
import type { Pass } from '../collector.js';
import { keyedNumber } from '../kernel/lines.js';
import type { CgroupDirectories, Controller, Hierarchies } from './hierarchies.js';

/** Where a service is now. */
export interface Members {
  /** Empty where its processes are hidden from us. */
  pids: readonly number[];
  /** The same object until the cgroups are looked up again. */
  cgroups: CgroupDirectories;
  /** Looks up the further cgroups that hold only a part of the service, such as a pod's containers. */
  partialCgroups: (controller: Controller) => string[];
  /** Its CPU time so far, comparable with an earlier reading of the same `cpuSource`. */
  cpuSeconds: number | undefined;
  cpuSource: string;
}

/** Finds a service in each pass, across its restarts. */
export interface MemberFinder {
  /** Null while it is not running. */
  find(pass: Pass, hierarchies: Hierarchies): Members | null;
}

/** The CPU time of a cgroup and all below it. */
export function readCgroupCpuSeconds(
  files: HostFiles,
  { unified, cpuacct }: CgroupDirectories,
): number | undefined {
  const microseconds =
    unified === undefined ? undefined : keyedNumber(files.read(`${unified}/cpu.stat`), 'usage_usec');
  if (microseconds !== undefined) return microseconds / 1e6;
  const nanoseconds = cpuacct === undefined ? null : readInteger(files, `${cpuacct}/cpuacct.usage`);
  return nanoseconds === null ? undefined : nanoseconds / 1e9;
}
