import { quote } from '../../../shared/errors.js';
import { warning } from '../../../shared/warning.js';
import { increase, PreviousReading, CachedRead, type Collector, type Pass } from '../collector.js';
import { hidepidOf, MOUNTINFO_PATH } from '../kernel/mountinfo.js';
import { readAllowedCpus } from './allowed-cpus.js';
import { CgroupMembers } from './cgroup-members.js';
import { findHierarchies, type Hierarchies } from './hierarchies.js';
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
  private readonly hidepid = new CachedRead<string | undefined>();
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
    if (!members) throw this.notFound(pass);

    this.members = members;
    const before = this.previous.swap(pass, members);
    if (before?.cpuSource === members.cpuSource)
      this.busySeconds = increase(before.cpuSeconds, members.cpuSeconds);
    if (members.cgroups !== known?.cgroups)
      this.allowedCpus = readAllowedCpus(pass.files, this.hierarchies, members);
    if (members.pids.length === 0) this.warnOfNoProcesses(pass);
  }

  warnOfNoProcesses(pass: Pass): void {
    const remedy = this.hiddenBy(pass) ?? "Start the service, or run the agent in the host's PID namespace.";
    pass.warnings.push(
      warning(
        'service-without-processes',
        `No process is visible in ${quote(describeTarget(this.target))}, so a single busy thread or a pool would go unnoticed. ${remedy}`,
      ),
    );
  }

  /** The cause and the remedy, where /proc hides other users' processes. */
  hiddenBy(pass: Pass): string | undefined {
    const option = this.hidepid.get(pass, () => hidepidOf(pass.files.read(MOUNTINFO_PATH) ?? ''));
    return (
      option &&
      `/proc is mounted with ${option}, which hides other users' processes. Run the agent as the service's user or in the group of the mount's gid= option (under systemd, without ProtectProc=).`
    );
  }

  private notFound(pass: Pass): ServiceNotFound {
    const target = quote(describeTarget(this.target));
    const hiddenBy = this.finder instanceof ProcessMembers && this.hiddenBy(pass);
    return new ServiceNotFound(
      hiddenBy
        ? `${target} is hidden or not running, so its threads and quotas are not measured. ${hiddenBy} With unit: or cgroup:, its CPU time and quotas are seen even so.`
        : `${target} is not running, so its threads and quotas are not measured. It is picked up when it starts; if it is running, check --service.`,
    );
  }
}

export class ServiceNotFound extends Error {}
