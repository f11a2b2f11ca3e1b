import { quote } from '../../../shared/errors.js';
import { warning } from '../../../shared/warning.js';
import { increase, PreviousReading, CachedRead, type Collector, type Pass } from '../collector.js';
import { readAllowedCpus } from './allowed-cpus.js';
import { CgroupMembers } from './cgroup-members.js';
import { findHierarchies, type CgroupDirectories, type Hierarchies } from './hierarchies.js';
import type { MemberFinder, Members } from './members.js';
import { ProcessMembers } from './process-members.js';
import { describeTarget, type ServiceTarget } from './target.js';

/** Finds the service in each pass, for the collectors that run after it. */
export class Service implements Collector {
  readonly name = 'service';
  hierarchies: Hierarchies = new Map();
  /** Null while the service is not running. */
  members: Members | null = null;
  /** Its CPU time since the pass before. */
  busySeconds: number | undefined;
  /** Kept while it restarts, so that the CPU's capacity does not flicker. */
  allowedCpus: Set<number> | null = null;

  private readonly finder: MemberFinder;
  private readonly mounts = new CachedRead<Hierarchies>();
  private readonly previous = new PreviousReading<Members>();

  constructor(
    private readonly target: ServiceTarget,
    private readonly sysfs: string,
  ) {
    this.finder =
      'unit' in target || 'cgroup' in target ? new CgroupMembers(target) : new ProcessMembers(target);
  }

  collect(pass: Pass): void {
    const known = this.members;
    this.members = null;
    this.busySeconds = undefined;
    // Mounts stay put while a service runs, and mountinfo is long on a host with many containers.
    if (!known) this.hierarchies = this.mounts.get(pass, () => findHierarchies(pass.files, this.sysfs));
    const members = this.finder.find(pass, this.hierarchies);
    if (!members) throw new ServiceNotFound(this.target);

    this.members = members;
    const before = this.previous.swap(pass, members);
    if (before?.cpuSource === members.cpuSource)
      this.busySeconds = increase(before.cpuSeconds, members.cpuSeconds);
    if (members.cgroups !== known?.cgroups)
      this.allowedCpus = readAllowedCpus(pass.files, this.hierarchies, members);
    if (members.pids.length === 0) {
      pass.warnings.push(
        warning(
          'service-without-processes',
          `No process is visible in ${quote(describeTarget(this.target))}, so a single busy thread would go unnoticed. Start the service, or let the agent see its processes (the host's PID namespace, no hidepid).`,
        ),
      );
    }
  }
}

export class ServiceNotFound extends Error {
  constructor(target: ServiceTarget) {
    super(`${quote(describeTarget(target))} is not running`);
  }
}

/** Keeps what was read from a service's cgroups until they are looked up again. */
export class PerCgroupCache<Value> {
  private cached: { cgroups: CgroupDirectories; value: Value } | undefined;

  get(cgroups: CgroupDirectories, read: () => Value): Value {
    if (this.cached?.cgroups !== cgroups) this.cached = { cgroups, value: read() };
    return this.cached.value;
  }
}
