import type { HostProcess } from '../servers/system/processes.js';
import { systemUnitOf } from '../servers/system/unit.js';

/** Other programs go by these names too, or will. */
const GENERAL_NAME = /^(?:java|jsvc|python|pypy|ruby|bundle|rails|perl)/;
/** A login shell's cgroup takes in whatever is run next, and a path that climbs lies outside our cgroup namespace. */
const UNFIT_CGROUP = /\/session-[^/]+\.scope$|\/\.\.(?:\/|$)/;

/** Names each server for `--service`, by what holds it and nothing else, and best outlasts a restart. */
export class ServiceTargets {
  private readonly cgroups: Map<HostProcess, string | undefined>;

  constructor(private readonly processes: readonly HostProcess[]) {
    this.cgroups = new Map(processes.map((member) => [member, member.cgroupPath()]));
  }

  of(master: HostProcess): string {
    const family = new Set(master.family());
    const others = this.processes.filter((other) => !family.has(other));
    const cgroup = this.cgroups.get(master);
    if (cgroup !== undefined && !UNFIT_CGROUP.test(cgroup)) {
      const neighbours = others.filter((other) => `${this.cgroups.get(other)}/`.startsWith(`${cgroup}/`));
      const unit = systemUnitOf(cgroup);
      if (neighbours.every((other) => onlyStarts(other, master)))
        return unit ? `unit:${unit}` : `cgroup:${cgroup}`;
    }
    const isOwnName = !GENERAL_NAME.test(master.name) && others.every(({ name }) => name !== master.name);
    return isOwnName ? `name:${master.name}` : `pid:${master.pid}`;
  }
}

/** A wrapper, such as a shell or a container's init. */
function onlyStarts({ children: [child, ...more] }: HostProcess, master: HostProcess): boolean {
  return child !== undefined && more.length === 0 && (child === master || onlyStarts(child, master));
}
