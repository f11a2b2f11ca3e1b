import { readInteger, type HostFiles } from '../../host/files.js';
import type { WorkerMemory } from '../../servers/pool-survey.js';
import { keyedNumber } from '../kernel/lines.js';
import { ancestry, type CgroupDirectories, type Hierarchies } from '../service/hierarchies.js';

/** From the kernel's admin-guide/cgroup-v2 and cgroup-v1/memory. */
const CGROUP_FILES = {
  unified: { limit: 'memory.max', usage: 'memory.current', cache: 'inactive_file', anonymous: 'anon' },
  memory: {
    limit: 'memory.limit_in_bytes',
    usage: 'memory.usage_in_bytes',
    cache: 'total_inactive_file',
    anonymous: 'total_rss',
  },
};
/** Version 1 writes "no limit" as a number near 2^63. */
const NO_LIMIT_BYTES = 2 ** 60;

export interface ServiceMemory {
  /** The least of what the host has available, and what the service's cgroup or a parent may still take. */
  spareBytes?: number;
  /** Of the service's cgroup, where each page counts once. */
  anonymousBytes?: number;
}

export function readServiceMemory(
  files: HostFiles,
  hierarchies: Hierarchies,
  cgroups: CgroupDirectories,
): ServiceMemory {
  const controller = hierarchies.has('memory') ? 'memory' : 'unified';
  const names = CGROUP_FILES[controller];
  const directories = ancestry(hierarchies.get(controller), cgroups[controller]);
  const statOf = (directory: string | undefined, key: string): number | undefined =>
    directory === undefined ? undefined : keyedNumber(files.read(`${directory}/memory.stat`), key);
  const spares = directories.flatMap((directory) => {
    const limit = readInteger(files, `${directory}/${names.limit}`) ?? Infinity;
    const usage = limit < NO_LIMIT_BYTES ? readInteger(files, `${directory}/${names.usage}`) : null;
    // The kernel drops cached files that are not in use before it kills anything.
    return usage === null ? [] : Math.max(0, limit - usage + (statOf(directory, names.cache) ?? 0));
  });
  const availableKilobytes = keyedNumber(files.read('proc/meminfo'), 'MemAvailable:');
  if (availableKilobytes !== undefined) spares.push(1024 * availableKilobytes);
  return {
    spareBytes: spares.length > 0 ? Math.min(...spares) : undefined,
    anonymousBytes: statOf(directories[0], names.anonymous),
  };
}

/**
 * What one more worker would take: the pages that it shares with no other process. Only root and its own user
 * may read that. Otherwise the pages shared show as the excess of the processes' sum over the cgroup's count.
 */
export function bytesPerWorker(memory: WorkerMemory, { anonymousBytes = Infinity }: ServiceMemory): number {
  if (memory.privateBytes !== undefined) return memory.privateBytes;
  const sharedBytes =
    (memory.totalAnonymousBytes + memory.masterAnonymousBytes - anonymousBytes) / memory.workers;
  // More than its master has means that pages were charged to another cgroup.
  const isCredible =
    sharedBytes > 0 && sharedBytes < Math.min(memory.masterAnonymousBytes, memory.anonymousBytes);
  return memory.anonymousBytes - (isCredible ? sharedBytes : 0);
}
