// /sys/class/net, as in the kernel's ABI/testing/sysfs-class-net.
import { linkBytesPerSecond, linkKindByName, type LinkKind } from '../../../shared/devices.js';
import { readInteger, type HostFiles } from '../../host/files.js';

/** From linux/if_arp.h. Links with no header are tun, WireGuard and other tunnels. */
const ARPHRD_LOOPBACK = 772;
const ARPHRD_NONE = 65534;
/** Any other DEVTYPE is a bridge, bond, VLAN or the like. Plain Ethernet has none. */
const PHYSICAL_DEVTYPES = new Set(['wlan', 'wwan', 'gadget', 'dsa']);

export function linkKind(files: HostFiles, name: string): LinkKind {
  const directory = `sys/class/net/${name}`;
  const type = readInteger(files, `${directory}/type`);
  const named = linkKindByName(name);
  if (named === 'loopback' || type === ARPHRD_LOOPBACK) return 'loopback';
  const devtype = /^DEVTYPE=(.*)$/m.exec(files.read(`${directory}/uevent`) ?? '')?.[1];
  if (devtype !== undefined && !PHYSICAL_DEVTYPES.has(devtype))
    return named === 'internal' ? named : 'stacked';
  if (files.read(`${directory}/device/uevent`) !== null) return 'hardware';
  if (readInteger(files, `${directory}/ifindex`) !== readInteger(files, `${directory}/iflink`)) return 'peer';
  const isTunnel = type === ARPHRD_NONE || files.read(`${directory}/tun_flags`) !== null;
  return isTunnel && named === 'plain' ? 'stacked' : named;
}

export interface LinkState {
  isDown: boolean;
  bytesPerSecond: number | null;
  isHalfDuplex: boolean;
}

export function linkState(files: HostFiles, name: string): LinkState {
  const directory = `sys/class/net/${name}`;
  const bytesPerSecond = linkBytesPerSecond(readInteger(files, `${directory}/speed`));
  return {
    isDown: files.read(`${directory}/operstate`)?.trim() === 'down',
    bytesPerSecond,
    isHalfDuplex: bytesPerSecond !== null && files.read(`${directory}/duplex`)?.trim() === 'half',
  };
}
