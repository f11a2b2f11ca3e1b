/**
 * Which disks and links are real, by name. Virtual devices repeat the traffic of real ones and report made-up speeds.
 * A live host also asks sysfs; sysstat reports and Prometheus have little more than the name.
 * Patterns match a whole name and are valid RE2, so that PromQL can use them too.
 */

/** A `whole` disk lies on no other. A `stacked` one passes its I/O on; `ignored` is memory or removable media. */
export type DiskKind = 'whole' | 'partition' | 'stacked' | 'ignored';

/** `devMAJOR-MINOR` is sar's name without `-p`; the majors are in the kernel's admin-guide/devices.txt. */
const DISK_NAMES = {
  ignored: String.raw`(loop|z?ram|sr|scd|fd)\d.*|dev(1|2|7|11)-\d+`,
  stacked: String.raw`(dm-|md|zd|bcache|drbd)\d.*|(md_|mpath).*|dev9-\d+`,
};

/**
 * From the best evidence of a host's way out to the worst:
 * - `hardware` has a device behind it, which only sysfs can tell;
 * - `plain` shows no sign of being virtual;
 * - `peer` is one end of a veth pair or the like;
 * - `stacked` is a bond, bridge, VLAN or tunnel, whose bytes also pass through another link;
 * - `internal` joins containers or virtual machines inside the host.
 */
const LINK_KINDS = ['hardware', 'plain', 'peer', 'stacked', 'internal'] as const;
export type LinkKind = (typeof LINK_KINDS)[number] | 'loopback';

/** The first row that matches wins. */
const LINK_NAMES = {
  loopback: String.raw`lo\d*`,
  internal: String.raw`(docker|podman|br-|virbr|lx[cd]br|incusbr|cni|flannel|weave|cilium_|kube-|nodelocaldns|tap|vnet|fwbr|fwln|fwpr|dummy|ifb).*`,
  peer: String.raw`(veth|cali|lxc|azv|gke|eni[0-9a-f]{11}).*`,
  stacked: [
    String.raw`(bond|team|vmbr|xenbr|ovs|vlan|macvlan|ipvlan).*|(br|bridge|cbr)\d.*|.+\..+`,
    String.raw`(u?tun|wg|tailscale|zt|nebula|nordlynx|cscotun|vxlan|genev|ip6|ip_vti|ipsec).*`,
    String.raw`(gre|gretap|erspan|sit|ppp|vti|xfrm|wt)\d.*|CloudflareWARP`,
  ].join('|'),
};

/** The kernel's and udev's names for Ethernet, wireless and InfiniBand (systemd.net-naming-scheme(7)). */
const HARDWARE_LINK_NAME = /^(eth|en|em\d|wl|ib\d|p\dp\d)/;

/** Drivers report an unknown speed as -1 or 0, or as the same -1 in 16 or 32 unsigned bits. */
const UNKNOWN_MEGABITS = [2 ** 16 - 1, 2 ** 32 - 1];

function kindByName<Kind extends string>(table: Record<Kind, string>): (name: string) => Kind | undefined {
  const rows = (Object.keys(table) as Kind[]).map((kind) => ({
    kind,
    name: new RegExp(`^(${table[kind]})$`),
  }));
  return (name) => rows.find((row) => row.name.test(name))?.kind;
}

const listedDiskKind = kindByName(DISK_NAMES);
const listedLinkKind = kindByName(LINK_NAMES);

/** Matches the names of these kinds, for a query that leaves them out. */
export function diskNamePattern(...kinds: (keyof typeof DISK_NAMES)[]): string {
  return kinds.map((kind) => DISK_NAMES[kind]).join('|');
}

export function linkNamePattern(...kinds: (keyof typeof LINK_NAMES)[]): string {
  return kinds.map((kind) => LINK_NAMES[kind]).join('|');
}

/** @param isInUse Whether the host has a device of that name that has done I/O. */
export function diskKind(name: string, isInUse: (name: string) => boolean): DiskKind {
  const listed = listedDiskKind(name);
  if (listed) return listed;
  // SCSI and Xen disks have sixteen minor numbers each: the disk's, then its partitions'.
  const [, major, minor] = /^(dev(?:8|6[5-9]|7[01]|202)-)(\d+)$/.exec(name) ?? [];
  if (major) return Number(minor) % 16 > 0 && isInUse(major + (Number(minor) & ~15)) ? 'partition' : 'whole';
  if (/^dev\d+-\d+$/.test(name)) return 'whole';
  // sar and iostat can give a logical volume as `group-volume`.
  if (name.includes('-')) return 'stacked';
  // Some kernels count an NVMe namespace's I/O on each path to it as well, and some on the paths alone.
  if (/^nvme\d+c\d+n\d+$/.test(name)) return isInUse(name.replace(/c\d+/, '')) ? 'stacked' : 'whole';
  // sda1 of sda, nvme0n1p1 of nvme0n1; but nvme0n10 and sdaa are disks.
  const disk = /^(.*\d)p\d+$/.exec(name)?.[1] ?? /^(.*\D)\d+$/.exec(name)?.[1];
  return disk !== undefined && isInUse(disk) ? 'partition' : 'whole';
}

export function linkKindByName(name: string): LinkKind {
  return listedLinkKind(name) ?? 'plain';
}

/** Whether a name, in a list that may hold anything, is that of a link. */
export function isLinkName(name: string): boolean {
  return HARDWARE_LINK_NAME.test(name) || listedLinkKind(name) !== undefined;
}

/** Of the links that carry traffic, those of the best kind: a container may have nothing but a veth. */
export function outwardLinks<Link>(links: readonly Link[], kindOf: (link: Link) => LinkKind): Link[] {
  const best = LINK_KINDS.find((kind) => links.some((link) => kindOf(link) === kind));
  return links.filter((link) => kindOf(link) === best);
}

/** Null when the driver does not know the speed. */
export function linkBytesPerSecond(megabitsPerSecond: number | null | undefined): number | null {
  const isKnown = megabitsPerSecond != null && megabitsPerSecond > 0;
  return isKnown && !UNKNOWN_MEGABITS.includes(megabitsPerSecond) ? (megabitsPerSecond * 1e6) / 8 : null;
}
