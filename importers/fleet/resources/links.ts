import type { Capacities } from '../../../shared/capacity.js';
import { labelOf, type Series } from '../../prometheus/matrix.js';
import { oneOf, type Matcher } from '../../prometheus/promql.js';
import { allOf, lastOf, valuesOf, type HostQuery } from '../host-query.js';
import { declaredDevices, overDevices } from './devices.js';
import { isEverActive, totalOf, type ResourceReading } from './reading.js';

/** Never a host's way out, and there can be hundreds: these are not even fetched. */
const VIRTUAL = String.raw`lo\d*|(veth|cali|lxc|cilium_|tap|vnet|docker|br-|virbr|cni|flannel|kube-|dummy|ifb|nodelocaldns|fwbr|fwln|fwpr|azv|gke|eni[0-9a-f]{11}).*`;
/** Bonds, bridges, VLANs and tunnels repeat the bytes of the links below. node_exporter does not give the kind. */
const STACKED =
  /^(bond|team|br|vmbr|ovs-|vlan|macvlan|ipvlan|tun|wg|tailscale|zt|vxlan|genev|gre|sit|ip6tnl|ppp)|\.\d+$/;
/** `addr_assign_type` of a device that took its address from one below it. */
const ADDRESS_STOLEN = 2;
/** Drivers that do not know the speed give -1, 0, or all ones in 16 or 32 bits of megabits a second. */
const UNKNOWN_SPEEDS = [0xffff, 0xffffffff].map((megabits) => megabits * 125_000);
const FACTS = ['speed_bytes', 'iface_id', 'iface_link', 'address_assign_type', 'info'];

interface Link {
  device: string;
  isPhysical: boolean;
  bytesPerSecond: number | null;
  isHalfDuplex: boolean;
}

function describeLink(device: string, hostFacts: readonly Series[]): Link {
  const facts = hostFacts.filter((series) => labelOf(series, 'device') === device);
  const fact = (name: string): number | undefined =>
    lastOf(facts.find((series) => labelOf(series, '__name__') === `node_network_${name}`)?.values ?? []);
  const speed = fact('speed_bytes') ?? 0;
  // A veth, whatever its name, has a peer; the 10 Gbit/s that it reports is made up.
  const hasPeer = (fact('iface_id') ?? 0) !== (fact('iface_link') ?? fact('iface_id') ?? 0);
  return {
    device,
    isPhysical: !STACKED.test(device) && !hasPeer && fact('address_assign_type') !== ADDRESS_STOLEN,
    bytesPerSecond: speed > 0 && !UNKNOWN_SPEEDS.includes(speed) && !hasPeer ? speed : null,
    isHalfDuplex: facts.some((series) => labelOf(series, 'duplex') === 'half' && series.values.at(-1)! > 0),
  };
}

export async function readLinks(
  query: HostQuery,
  capacities: Capacities,
): Promise<(host: string) => ResourceReading[]> {
  const declared = declaredDevices(capacities, 'network');
  const over = (build: (devices: Matcher) => string): string =>
    overDevices(build, { except: VIRTUAL, declared });
  const rates = (name: string) =>
    query.max(
      over((devices) => query.over('rate', `node_network_${name}_total`, devices)),
      'device',
    );
  const factNames = oneOf(
    '__name__',
    FACTS.map((name) => `node_network_${name}`),
  );
  const found = await allOf({
    rxBytes: rates('receive_bytes'),
    txBytes: rates('transmit_bytes'),
    rxPackets: rates('receive_packets'),
    txPackets: rates('transmit_packets'),
    facts: query.facts(
      over((devices) => query.select('', factNames, devices)),
      '__name__',
      'device',
      'duplex',
    ),
  });
  const { stepSeconds } = query.timeline.grid;

  function readingOf(host: string, link: Link, direction: 'rx' | 'tx'): ResourceReading {
    const { device, bytesPerSecond, isHalfDuplex } = link;
    const bytes = valuesOf(found[`${direction}Bytes`], host, device);
    const packets = valuesOf(found[`${direction}Packets`], host, device);
    // At half duplex both directions take turns on one wire.
    const opposite = isHalfDuplex
      ? valuesOf(direction === 'rx' ? found.txBytes : found.rxBytes, host, device)
      : [];
    const usageAt = (step: number) =>
      bytes[step]! >= 0
        ? {
            kind: 'network' as const,
            servers: 1,
            busySeconds:
              bytesPerSecond && ((bytes[step]! + (opposite[step] || 0)) * stepSeconds) / bytesPerSecond,
            operations: totalOf(packets[step], stepSeconds),
            bytes: bytes[step]! * stepSeconds,
          }
        : null;
    return [`network:${device}:${direction}`, usageAt];
  }

  return (host) => {
    const series = [found.rxBytes, found.txBytes].flatMap((all) => all.get(host) ?? []);
    const active = new Set(
      series.filter(({ values }) => isEverActive(values)).map((one) => labelOf(one, 'device')),
    );
    const links = [...active].map((device) => describeLink(device, found.facts.get(host) ?? []));
    // In a container, or where only a bond is exported, what is there has to do.
    const hasPhysical = links.some(({ isPhysical }) => isPhysical);
    return links
      .filter(({ device, isPhysical }) => isPhysical || !hasPhysical || declared.includes(device))
      .flatMap((link) => [readingOf(host, link, 'rx'), readingOf(host, link, 'tx')]);
  };
}
