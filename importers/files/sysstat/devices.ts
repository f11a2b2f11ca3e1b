import type { Capacities } from '../../../shared/capacity.js';

const NEVER_A_DISK = /^(loop|ram|zram|sr|scd|fd)\d|^dev(1|2|7|11)-/;
/** dm and md devices, and the names that `-p` gives to logical volumes and multipath devices. */
const STACKED = /^(dm-|md\d|dev9-|mpath|zd\d|drbd|bcache)|^(?!dev\d+-\d+$).+-/;
/** SCSI and Xen disks have sixteen minor numbers each: the disk's, then its partitions'. */
const NUMBERED = /^(dev(?:8|6[5-9]|7[01]|202)-)(\d+)$/;
const VIRTUAL_LINK =
  /^(lo$|virbr|br[-\d]|docker|veth|bond|team|vlan|tun|tap|vnet|cni|cali|flannel|vxlan|wg\d|dummy|sit\d|gre|ip6|kube|lxc|cilium|ovs|ifb|vmbr)|\./;
const LINK = /^(eth|en|em\d|wl|ib\d|p\dp\d)/;
const MEGABITS = [
  10, 100, 1000, 2500, 5000, 10_000, 20_000, 25_000, 40_000, 50_000, 100_000, 200_000, 400_000,
];
/** %ifutil is printed to two decimals. */
const IFUTIL_ROUNDING = 0.005;

function isPartition(name: string, names: ReadonlySet<string>): boolean {
  const [, major, minor] = NUMBERED.exec(name) ?? [];
  if (major) return Number(minor) % 16 !== 0 && names.has(major + (Number(minor) - (Number(minor) % 16)));
  const parent = /^(.*\d)p\d+$/.exec(name)?.[1] ?? /^(\D+)\d+$/.exec(name)?.[1];
  return parent !== undefined && names.has(parent);
}

function declaredOr(names: string[], chosen: string[], isDeclared: (name: string) => boolean): string[] {
  return names.filter((name) => chosen.includes(name) || isDeclared(name));
}

/** Whole leaf disks, since the others repeat their I/O; the stacked ones when the report has nothing else. */
export function chooseDisks(names: ReadonlySet<string>, capacities: Capacities): string[] {
  const whole = [...names].filter((name) => !NEVER_A_DISK.test(name) && !isPartition(name, names));
  const leaves = whole.filter((name) => !STACKED.test(name));
  return declaredOr([...names], leaves.length > 0 ? leaves : whole, (name) =>
    Object.hasOwn(capacities, `disk:${name}`),
  );
}

/** Of the links that carried anything, the physical ones; the virtual ones when there are no others. */
export function chooseLinks(active: string[], capacities: Capacities): string[] {
  const physical = active.filter((name) => !VIRTUAL_LINK.test(name));
  const isDeclared = (name: string): boolean =>
    ['rx', 'tx'].some((way) => Object.hasOwn(capacities, `network:${name}:${way}`));
  return declaredOr(
    active,
    physical.length > 0 ? physical : active.filter((name) => name !== 'lo'),
    isDeclared,
  );
}

export function isLinkName(name: string): boolean {
  return LINK.test(name) || VIRTUAL_LINK.test(name);
}

/** A link's speed in bytes a second, from its %ifutil and its busier direction's bytes in one report. */
export function linkSpeed(ifutilPercent: number, bytesPerSecond: number): number | null {
  if (!(ifutilPercent > 0 && bytesPerSecond > 0)) return null;
  const fits = (speed: number): boolean =>
    Math.abs((100 * bytesPerSecond) / speed - ifutilPercent) <= IFUTIL_ROUNDING + 0.03 * ifutilPercent;
  const worked = (100 * bytesPerSecond) / ifutilPercent;
  const standard = MEGABITS.map((megabits) => (megabits * 1e6) / 8).filter(fits);
  return standard.sort((a, b) => Math.abs(a - worked) - Math.abs(b - worked))[0] ?? worked;
}
