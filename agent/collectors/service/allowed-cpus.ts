import type { HostFiles } from '../../host/files.js';
import { parseCpuList } from '../kernel/cpu-list.js';
import { ancestry, type Hierarchies } from './hierarchies.js';
import type { Members } from './members.js';

/** A status file is costly to read, and a pinned service shows all its CPUs well within this many tasks. */
const MAX_TASKS = 1024;

/** The CPUs that the service's cpuset and its tasks' affinity leave it; null when nothing says. */
export function readAllowedCpus(
  files: HostFiles,
  hierarchies: Hierarchies,
  members: Members,
): Set<number> | null {
  const cpuset = readCpuset(files, hierarchies, members);
  const ceiling = cpuset ?? parseCpuList(files.read('sys/devices/system/cpu/online'));
  const allowed = new Set<number>();
  let tasks = 0;
  for (const directory of taskDirectories(files, members.pids)) {
    const status = files.read(`${directory}/status`) ?? '';
    const affinity = parseCpuList(/^Cpus_allowed_list:(.*)$/m.exec(status)?.[1]) ?? [];
    for (const cpu of affinity) if (ceiling?.has(cpu) ?? true) allowed.add(cpu);
    if (allowed.size === ceiling?.size || ++tasks === MAX_TASKS) return cpuset;
  }
  return allowed.size > 0 ? allowed : cpuset;
}

/** Main threads first: unless the service is pinned, the first of them settles it. */
function* taskDirectories(files: HostFiles, pids: readonly number[]): Generator<string> {
  for (const pid of pids) yield `proc/${pid}`;
  for (const pid of pids) {
    for (const tid of files.list(`proc/${pid}/task`)) if (+tid !== pid) yield `proc/${pid}/task/${tid}`;
  }
}

/** From the nearest cgroup that has the controller. */
function readCpuset(files: HostFiles, hierarchies: Hierarchies, { cgroups }: Members): Set<number> | null {
  const isV1 = hierarchies.has('cpuset');
  const controller = isV1 ? 'cpuset' : 'unified';
  const effective = isV1 ? 'cpuset.effective_cpus' : 'cpuset.cpus.effective';
  for (const directory of ancestry(hierarchies.get(controller), cgroups[controller])) {
    const cpus =
      parseCpuList(files.read(`${directory}/${effective}`)) ??
      parseCpuList(files.read(`${directory}/cpuset.cpus`));
    if (cpus) return cpus;
  }
  return null;
}
