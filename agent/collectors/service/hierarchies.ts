// Where cgroups are mounted: cgroups(7), cgroup_namespaces(7), and the kernel's admin-guide/cgroup-v2.
import type { HostFiles } from '../../host/files.js';
import { MOUNTINFO_PATH, parseCgroupMounts, parseProcessCgroups, UNIFIED } from '../kernel/mountinfo.js';
import { taskIds } from '../kernel/task-stat.js';

const USUAL_DIRECTORY = 'sys/fs/cgroup';

/** The hierarchies that we read, with those most likely to hold a service's processes first. */
const CONTROLLERS = [UNIFIED, 'name=systemd', 'cpuacct', 'cpu', 'blkio', 'cpuset', 'memory'] as const;
export type Controller = (typeof CONTROLLERS)[number];

export interface Hierarchy {
  /** Its mount point, as a path of HostFiles. */
  directory: string;
  root: string;
}
export type Hierarchies = Map<Controller, Hierarchy>;

/** A cgroup's directory in each hierarchy. */
export type CgroupDirectories = Partial<Record<Controller, string>>;

/** The part of a path below an ancestor, or null when it lies elsewhere. */
function below(path: string, ancestor: string): string | null {
  const prefix = ancestor.replace(/\/+$/, '');
  return `${path}/`.startsWith(`${prefix}/`) ? path.slice(prefix.length).replace(/\/$/, '') : null;
}

export function findHierarchies(files: HostFiles, sysfs: string): Hierarchies {
  const mounts = parseCgroupMounts(files.read(MOUNTINFO_PATH) ?? '');
  // In a container the host's mounts lie under --path.sysfs, beside the container's own under /sys.
  const mountRoot = [sysfs, '/sys'].find((root) => mounts.some((mount) => below(mount.mountPoint, root)));
  if (mountRoot === undefined) return usualHierarchies(files);
  const hierarchies: Hierarchies = new Map();
  for (const controller of CONTROLLERS) {
    // A later mount hides an earlier one.
    const mount = mounts.findLast(
      (m) => m.controllers.includes(controller) && below(m.mountPoint, mountRoot),
    );
    if (mount)
      hierarchies.set(controller, {
        directory: `sys${below(mount.mountPoint, mountRoot)}`,
        root: mount.root,
      });
  }
  return hierarchies;
}

/** Without mountinfo: v1 hierarchies are named after their controllers, and v2 alone takes the top. */
function usualHierarchies(files: HostFiles): Hierarchies {
  const isUnified = files.read(`${USUAL_DIRECTORY}/cgroup.controllers`) !== null;
  const names = isUnified ? [] : files.list(USUAL_DIRECTORY);
  const hierarchies: Hierarchies = new Map();
  for (const controller of CONTROLLERS) {
    const name = names.find((name) => name.split(',').includes(controller.replace('name=', '')));
    if (name) hierarchies.set(controller, { directory: `${USUAL_DIRECTORY}/${name}`, root: '/' });
  }
  return hierarchies.size > 0 ? hierarchies : new Map([[UNIFIED, { directory: USUAL_DIRECTORY, root: '/' }]]);
}

export function directoryOf(hierarchy: Hierarchy, cgroupPath: string): string {
  return hierarchy.directory + (below(cgroupPath, hierarchy.root) ?? below(cgroupPath, '/'));
}

/** The directory, then each of its parents up to the mount point. */
export function ancestry(hierarchy: Hierarchy | undefined, directory: string | undefined): string[] {
  const directories: string[] = [];
  if (!hierarchy || directory === undefined) return directories;
  for (let at = directory; at.length >= hierarchy.directory.length; at = at.slice(0, at.lastIndexOf('/'))) {
    directories.push(at);
  }
  return directories;
}

export function childrenOf(files: HostFiles, directory: string): string[] {
  return files.list(directory).map((name) => `${directory}/${name}`);
}

export function readCgroupPids(files: HostFiles, directory: string): number[] {
  return taskIds(files.read(`${directory}/cgroup.procs`)?.split('\n') ?? []);
}

export function cgroupsOfProcess(files: HostFiles, hierarchies: Hierarchies, pid: number): CgroupDirectories {
  const paths = parseProcessCgroups(files.read(`proc/${pid}/cgroup`) ?? '');
  const directories: CgroupDirectories = {};
  for (const [controller, hierarchy] of hierarchies) {
    const path = paths.get(controller);
    if (path === undefined) continue;
    const inside = below(path, hierarchy.root);
    const isInside = inside !== null && !inside.includes('/..');
    directories[controller] = isInside
      ? hierarchy.directory + inside
      : searchOutside(files, hierarchy, path, pid);
  }
  return directories;
}

/** From inside a cgroup namespace, `/../x` hides the names of the parents that we share with `x`. */
function searchOutside(
  files: HostFiles,
  hierarchy: Hierarchy,
  path: string,
  pid: number,
): string | undefined {
  const climbs = (text: string): number => text.split('/').filter((step) => step === '..').length;
  let parents = climbs(path) <= climbs(hierarchy.root) ? [hierarchy.directory] : [];
  for (let depth = climbs(path); depth < climbs(hierarchy.root); depth++) {
    parents = parents.flatMap((parent) => childrenOf(files, parent));
  }
  const rest = path.replace(/^(?:\/\.\.)*/, '').replace(/\/$/, '');
  return parents.map((parent) => parent + rest).find((found) => readCgroupPids(files, found).includes(pid));
}
