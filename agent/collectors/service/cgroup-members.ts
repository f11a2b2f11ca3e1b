import type { HostFiles } from '../../host/files.js';
import { CachedRead, type Pass } from '../collector.js';
import { readTaskStat } from '../kernel/task-stat.js';
import {
  cgroupsOfProcess,
  childrenOf,
  directoryOf,
  readCgroupPids,
  type CgroupDirectories,
  type Controller,
  type Hierarchies,
} from './hierarchies.js';
import { readCgroupCpuSeconds, type MemberFinder, type Members } from './members.js';
import { ProcessCpuTime } from './process-cpu-time.js';

/** Bounds a walk through a hierarchy. */
const MAX_CGROUPS = 5000;
/** The least time between searches for a unit that is not running. */
const SEARCH_SECONDS = 30;

interface Layout {
  /** The directories whose cgroup.procs list the service's processes. */
  subtree: string[];
  /** The named cgroup, in each hierarchy where it exists. */
  own: CgroupDirectories;
  /** `own`, and in the other hierarchies the cgroup of the service's first process. */
  cgroups: CgroupDirectories;
}

/** A service that is a cgroup and all below it, named by its path or as a systemd unit. */
export class CgroupMembers implements MemberFinder {
  private readonly layout = new CachedRead<Layout | null>();
  private readonly processTime = new ProcessCpuTime();
  private path: string;
  private searchedAt = -Infinity;
  private firstPid = 0;

  constructor(private readonly target: { unit: string } | { cgroup: string }) {
    this.path = 'unit' in target ? `/system.slice/${target.unit}` : target.cgroup;
  }

  find(pass: Pass, hierarchies: Hierarchies): Members | null {
    const look = (): [Layout | null, number[]] => {
      const layout = this.layout.get(pass, () => this.locate(pass, hierarchies));
      return [layout, layout?.subtree.flatMap((directory) => readCgroupPids(pass.files, directory)) ?? []];
    };
    let [layout, pids] = look();
    if (!pids.includes(this.firstPid)) {
      // It has stopped or started, and its cgroups may be gone or laid out anew.
      this.layout.expire();
      [layout, pids] = look();
    }
    this.firstPid = pids[0] ?? 0;
    if (!layout) return null;
    const { own, cgroups } = layout;
    const partialCgroups = (controller: Controller): string[] => {
      const top = own[controller];
      return top === undefined ? [] : walk(pass.files, top).slice(1);
    };
    const cpuSeconds = readCgroupCpuSeconds(pass.files, own);
    if (cpuSeconds !== undefined) return { pids, cgroups, partialCgroups, cpuSeconds, cpuSource: this.path };
    const stats = pids.flatMap((pid) => readTaskStat(pass.files, `proc/${pid}`) ?? []);
    const summed = stats.length > 0 ? this.processTime.totalSeconds(pass, stats) : undefined;
    return { pids, cgroups, partialCgroups, cpuSeconds: summed, cpuSource: 'processes' };
  }

  private locate(pass: Pass, hierarchies: Hierarchies): Layout | null {
    const layout = layoutAt(pass.files, hierarchies, this.path);
    if (layout || !('unit' in this.target) || pass.monotonic - this.searchedAt < SEARCH_SECONDS)
      return layout;
    this.searchedAt = pass.monotonic;
    this.path = searchUnit(pass.files, hierarchies, this.target.unit) ?? this.path;
    return layoutAt(pass.files, hierarchies, this.path);
  }
}

/** The directory and those below it, nearest first. */
function walk(files: HostFiles, top: string, enters: (directory: string) => boolean = () => true): string[] {
  const directories = [top];
  // The loop also visits what it appends.
  for (const directory of directories) {
    if (directories.length >= MAX_CGROUPS) break;
    if (directory === top || enters(directory)) directories.push(...childrenOf(files, directory));
  }
  return directories;
}

/** Instances of a template, users' units and units with Slice= lie elsewhere than system.slice. */
function searchUnit(files: HostFiles, hierarchies: Hierarchies, unit: string): string | undefined {
  const holdsUnits = (directory: string): boolean => /(?:\.slice|\/user@\d+\.service)$/.test(directory);
  for (const { directory } of hierarchies.values()) {
    const found = walk(files, directory, holdsUnits).find((path) => path.endsWith(`/${unit}`));
    if (found) return found.slice(directory.length);
  }
  return undefined;
}

/** Any one shows that a cgroup exists; a capture may lack the first. */
const CGROUP_FILES = [
  'cgroup.procs',
  'cpu.stat',
  'cpuacct.usage',
  'cpuset.cpus',
  'blkio.throttle.io_serviced',
];

function layoutAt(files: HostFiles, hierarchies: Hierarchies, path: string): Layout | null {
  const own: CgroupDirectories = {};
  let subtree: string[] = [];
  let firstPid: number | undefined;
  for (const [controller, hierarchy] of hierarchies) {
    const directory = directoryOf(hierarchy, path);
    const exists = CGROUP_FILES.some((name) => files.read(`${directory}/${name}`) !== null);
    if (!exists && childrenOf(files, directory).length === 0) continue;
    own[controller] = directory;
    if (firstPid !== undefined) continue;
    const directories = walk(files, directory);
    firstPid = directories.flatMap((below) => readCgroupPids(files, below))[0];
    if (firstPid !== undefined || subtree.length === 0) subtree = directories;
  }
  if (subtree.length === 0) return null;
  const placed = firstPid === undefined ? {} : cgroupsOfProcess(files, hierarchies, firstPid);
  return { subtree, own, cgroups: { ...placed, ...own } };
}
