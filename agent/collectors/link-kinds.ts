import { readInteger, type HostFiles } from '../host/files.js';

/**
 * From the most telling to the least: `hardware` has a device behind it, `plain` shows no sign of being
 * virtual, `peer` is one end of a veth pair or the like, and `stacked` repeats another link's bytes.
 */
export const LINK_KINDS = ['hardware', 'plain', 'peer', 'stacked'] as const;
export type LinkKind = (typeof LINK_KINDS)[number] | 'loopback';

const LOOPBACK_TYPE = 772;
/** ARPHRD_NONE: tun, WireGuard and other tunnels. */
const HEADERLESS_TYPE = 65534;
const PHYSICAL_DEVTYPES = new Set(['wlan', 'wwan', 'gadget', 'dsa']);

/** For kinds with no DEVTYPE, and for when sysfs is missing. */
const STACKED_NAME =
  /^(?:(?:bond|team|br|virbr|lxcbr|docker|cni|vlan|tun|tap|wg|ifb|dummy)\d|br-|ovs-)|\.\d+$/;
const PEER_NAME = /^(?:veth|cali|lxc)/;

export function linkKind(files: HostFiles, name: string): LinkKind {
  const directory = `sys/class/net/${name}`;
  const type = readInteger(files, `${directory}/type`);
  if (name === 'lo' || type === LOOPBACK_TYPE) return 'loopback';
  const devtype = /^DEVTYPE=(.*)$/m.exec(files.read(`${directory}/uevent`) ?? '')?.[1];
  if (devtype !== undefined && !PHYSICAL_DEVTYPES.has(devtype)) return 'stacked';
  if (files.read(`${directory}/device/uevent`) !== null) return 'hardware';
  const index = readInteger(files, `${directory}/ifindex`);
  if (PEER_NAME.test(name) || index !== readInteger(files, `${directory}/iflink`)) return 'peer';
  const isTunnel = type === HEADERLESS_TYPE || files.read(`${directory}/tun_flags`) !== null;
  return isTunnel || STACKED_NAME.test(name) ? 'stacked' : 'plain';
}

export interface LinkState {
  isDown: boolean;
  bytesPerSecond: number | null;
  isHalfDuplex: boolean;
}

/** What drivers report for "unknown", besides -1 and 0: the same -1 in 16 and 32 bits. */
const UNKNOWN_SPEEDS = new Set([2 ** 16 - 1, 2 ** 32 - 1]);

export function linkState(files: HostFiles, name: string): LinkState {
  const directory = `sys/class/net/${name}`;
  const megabits = readInteger(files, `${directory}/speed`) ?? 0;
  const isKnown = megabits > 0 && !UNKNOWN_SPEEDS.has(megabits);
  return {
    isDown: files.read(`${directory}/operstate`)?.trim() === 'down',
    bytesPerSecond: isKnown ? (megabits * 1e6) / 8 : null,
    isHalfDuplex: isKnown && files.read(`${directory}/duplex`)?.trim() === 'half',
  };
}
