import { groupBy } from '../../../shared/group-by.js';
import { REFRESH_SECONDS, CachedRead, type Pass } from '../collector.js';
import { readTaskStat, type TaskStat } from '../kernel/task-stat.js';
import {
  ancestry,
  cgroupsOfProcess,
  type CgroupDirectories,
  type Controller,
  type Hierarchies,
} from './hierarchies.js';
import type { MemberFinder, Members } from './members.js';
import { ProcessCpuTime } from './process-cpu-time.js';
import { ProcessTable } from './process-table.js';

/** The kernel cuts a command's name to TASK_COMM_LEN, less its final zero byte. */
const NAME_BYTES = 15;
/** Only this many of the oldest processes are asked for their cgroups. */
const MAX_CGROUP_READS = 64;

/** What a process named by its id is recognized by after a restart. */
interface Followed {
  stat: TaskStat;
  cgroups: string | null;
  /** Processes of the same name that ran beside it: they are not its successors. */
  namesakes: Set<number>;
}

/** A service that is some processes and their descendants, named by a process id or a command's name. */
export class ProcessMembers implements MemberFinder {
  private readonly table = new ProcessTable();
  private readonly cgroups = new CachedRead<CgroupDirectories>();
  private readonly cpuTime = new ProcessCpuTime();
  /** The oldest first. */
  private members: TaskStat[] = [];
  private followed: Followed | undefined;
  private scan: { children: string | null; at: number } | undefined;
  private ownPid: number | undefined;

  constructor(private readonly target: { pid: number } | { name: string }) {}

  find(pass: Pass, hierarchies: Hierarchies): Members | null {
    const oldest = this.members[0];
    if (this.isScanDue(pass) && this.table.update(pass)) this.members = this.select(pass);
    let stats = this.readMembers(pass);
    if (stats.length < this.members.length) {
      this.table.update(pass);
      this.members = this.select(pass);
      stats = this.readMembers(pass);
    }
    this.members = stats;
    const main = stats[0];
    if (!main) return null;
    if (main.id !== oldest?.id) this.cgroups.expire();
    const pids = stats.map((stat) => stat.id);
    const cgroups = this.cgroups.get(pass, () => cgroupsOfProcess(pass.files, hierarchies, main.id));
    const partialCgroups = (controller: Controller): string[] => {
      const above = (directories: CgroupDirectories): string[] =>
        ancestry(hierarchies.get(controller), directories[controller]);
      const all = pids
        .slice(1, MAX_CGROUP_READS)
        .flatMap((pid) => above(cgroupsOfProcess(pass.files, hierarchies, pid)));
      return [...new Set(all)].filter((directory) => !above(cgroups).includes(directory));
    };
    return {
      pids,
      cgroups,
      partialCgroups,
      cpuSeconds: this.cpuTime.totalSeconds(pass, stats),
      cpuSource: `process ${main.id}`,
    };
  }

  /** Listing all processes is costly, so it is done once a minute unless the main process's children change. */
  private isScanDue(pass: Pass): boolean {
    const main = this.members[0]?.id;
    if (main === undefined || pass.exhaustive) return true;
    // Where the kernel lists no children: a process that has not run has not forked either.
    const directory = `proc/${main}/task/${main}`;
    const children = pass.files.read(`${directory}/children`) ?? pass.files.read(`${directory}/schedstat`);
    const { scan } = this;
    if (children !== null && children === scan?.children && pass.monotonic - scan.at < REFRESH_SECONDS)
      return false;
    this.scan = { children, at: pass.monotonic };
    return true;
  }

  private readMembers(pass: Pass): TaskStat[] {
    const alive: TaskStat[] = [];
    for (const { id, startTicks } of this.members) {
      const stat = readTaskStat(pass.files, `proc/${id}`);
      if (stat?.startTicks === startTicks && !(stat.isZombie && stat.threads <= 1)) alive.push(stat);
      else this.table.forget(id);
    }
    return alive;
  }

  private select(pass: Pass): TaskStat[] {
    this.ownPid ??= readTaskStat(pass.files, 'proc/self')?.id ?? 0;
    const all = this.table.processes();
    // `name:node` does not mean this agent.
    const others = all.filter((stat) => stat.id !== this.ownPid);
    const { target } = this;
    const roots = 'pid' in target ? this.follow(pass, all, target.pid) : named(others, target.name);
    return withDescendants(roots, others).sort((a, b) => a.startTicks - b.startTicks || a.id - b.id);
  }

  private follow(pass: Pass, processes: TaskStat[], pid: number): TaskStat[] {
    const cgroupsOf = (stat: TaskStat): string | null => pass.files.read(`proc/${stat.id}/cgroup`);
    const known = this.followed;
    const isSame = ({ id, startTicks }: TaskStat): boolean =>
      known ? id === known.stat.id && startTicks === known.stat.startTicks : id === pid;
    const isSuccessor = (stat: TaskStat): boolean =>
      stat.name === known?.stat.name && !known.namesakes.has(stat.id) && cgroupsOf(stat) === known.cgroups;
    const stat =
      processes.find(isSame) ?? processes.filter(isSuccessor).sort((a, b) => a.startTicks - b.startTicks)[0];
    if (!stat) return [];
    const cgroups = cgroupsOf(stat);
    // A process that has just exited is still in the table, and its successor must not count as a namesake.
    if (readTaskStat(pass.files, `proc/${stat.id}`)?.isZombie === false) {
      const namesakes = processes.filter((other) => other.name === stat.name).map((other) => other.id);
      this.followed = { stat, cgroups, namesakes: new Set(namesakes) };
    }
    return [stat];
  }
}

function named(processes: TaskStat[], command: string): TaskStat[] {
  const cut = (name: string): string => Buffer.from(name).toString('utf8', 0, NAME_BYTES);
  const names = [cut(command), cut(command.slice(command.lastIndexOf('/') + 1))];
  return processes.filter((stat) => names.includes(stat.name));
}

function withDescendants(roots: TaskStat[], processes: TaskStat[]): TaskStat[] {
  const children = groupBy(processes, (stat) => stat.parentPid);
  const members = new Set(roots);
  for (const member of members) for (const child of children.get(member.id) ?? []) members.add(child);
  return [...members];
}
