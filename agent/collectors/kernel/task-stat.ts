// /proc/PID/stat as in proc(5), and /proc/PID/schedstat as in the kernel's scheduler/sched-stats.
import type { HostFiles } from '../../host/files.js';

/** From the `stat` file of a process or of one thread. */
export interface TaskStat {
  id: number;
  name: string;
  /** It has exited, and waits for its parent to notice. */
  isZombie: boolean;
  parentPid: number;
  cpuTicks: number;
  /** The CPU time of the children that it has waited for. */
  childTicks: number;
  threads: number;
  /** Since boot. With the id it names one task for good, since ids are reused. */
  startTicks: number;
}

// The greedy name ends at the last bracket, since it may hold spaces and brackets itself.
const TASK_STAT =
  /^(\d+) \((.{0,64})\) (\S) (\d+)(?: -?\d+){9} (\d{1,20}) (\d{1,20}) (\d{1,20}) (\d{1,20})(?: -?\d+){2} (\d+) -?\d+ (\d+)/s;

/** Null for a task that is gone. `directory` is `proc/PID` or `proc/PID/task/TID`. */
export function readTaskStat(files: HostFiles, directory: string): TaskStat | null {
  const [, id, name, state, parentPid, user, system, childUser, childSystem, threads, start] =
    TASK_STAT.exec(files.read(`${directory}/stat`) ?? '') ?? [];
  if (name === undefined) return null;
  return {
    id: Number(id),
    name,
    isZombie: state === 'Z',
    parentPid: Number(parentPid),
    cpuTicks: Number(user) + Number(system),
    childTicks: Number(childUser) + Number(childSystem),
    threads: Number(threads),
    startTicks: Number(start),
  };
}

/** CPU time to the nanosecond. Null too where the kernel keeps none and shows zeros. */
export function readRunSeconds(files: HostFiles, directory: string): number | null {
  const nanoseconds = /^[1-9]\d{0,19}(?= )/.exec(files.read(`${directory}/schedstat`) ?? '');
  return nanoseconds && +nanoseconds[0] / 1e9;
}

/** The process or thread ids among a directory's names or a file's lines. */
export function taskIds(names: readonly string[]): number[] {
  // A process outside the reader's PID namespace shows as 0.
  return names.map(Number).filter((id) => Number.isInteger(id) && id > 0);
}
