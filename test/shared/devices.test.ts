import { describe, expect, it } from 'vitest';
import {
  diskKind,
  diskNamePattern,
  isLinkName,
  linkBytesPerSecond,
  linkKindByName,
  linkNamePattern,
  outwardLinks,
} from '../../shared/devices.js';

const words = (text: string) => text.split(' ');

describe('disks', () => {
  const names = {
    whole: words(
      'sda sdaa nvme0n1 nvme0n10 nvme1c1n1 mmcblk0 xvda1 rbd0 cciss/c0d0 dev8-16 dev8-33 dev259-1',
    ),
    partition: words('sda1 nvme0n1p1 mmcblk0p2 cciss/c0d0p1 dev8-17'),
    stacked: words('dm-0 md127 md_root bcache0 mpatha vg0-root nvme0c1n1 dev9-0'),
    ignored: words('loop3 ram0 zram0 sr0 dev7-1'),
  };
  const isInUse = (name: string) => Object.values(names).flat().includes(name);

  it.each(Object.entries(names))('of kind %s are told by name', (kind, ofKind) => {
    expect(ofKind.filter((name) => diskKind(name, isInUse) !== kind)).toEqual([]);
  });

  it('can be left out of a query by a pattern that spares whole ones', () => {
    const pattern = new RegExp(`^(${diskNamePattern('ignored', 'stacked')})$`);
    expect([...names.whole, 'dm-0', 'loop3'].filter((name) => pattern.test(name))).toEqual(['dm-0', 'loop3']);
  });
});

describe('links', () => {
  it.each(
    Object.entries({
      plain: 'eth0 ens5 enp3s0f1 wlan0 ib0 lan green0 site1 local0',
      peer: 'veth12ab cali0f lxc9a eni0123456789a',
      stacked: 'bond0 br0 eth0.7 tun0 wg-home tailscale0 ztks5uvqmp vxlan.calico gre1',
      internal: 'docker0 br-1a2b lxcbr0 cni0 tap100i0',
      loopback: 'lo lo0',
    }),
  )('of kind %s are told by name', (kind, names) => {
    expect(words(names).filter((name) => linkKindByName(name) !== kind)).toEqual([]);
  });

  it.each([
    ['lo docker0 ztks5uvqmp veth1 eth0 eth1', ['eth0', 'eth1']],
    ['lo docker0 bond0', ['bond0']],
    ['lo', []],
  ])('lead out of a host with %s by %j', (names, chosen) => {
    expect(outwardLinks(words(names), linkKindByName)).toEqual(chosen);
  });

  it('can be left out of a query by a pattern', () => {
    const pattern = new RegExp(`^(${linkNamePattern('loopback', 'peer')})$`);
    expect(words('lo local0 veth1 eth0').filter((name) => pattern.test(name))).toEqual(['lo', 'veth1']);
  });

  it('are told from other names', () => {
    expect(words('eth0 wg0 sda all').filter(isLinkName)).toEqual(['eth0', 'wg0']);
  });

  it('have a speed only where the driver knows it', () => {
    expect([-1, 0, 65535, 4294967295, null, 1000].map(linkBytesPerSecond)).toEqual([
      ...Array(5).fill(null),
      125e6,
    ]);
  });
});
