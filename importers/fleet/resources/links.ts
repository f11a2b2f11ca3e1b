import type { Capacities } from '../../../shared/capacity.js';
import {
  linkBytesPerSecond,
  linkKindByName,
  linkNamePattern,
  outwardLinks,
  type LinkKind,
} from '../../../shared/devices.js';
import { lastReported, valueAt } from '../../../shared/step-values.js';
import { labelOf, type Series } from '../../prometheus/matrix.js';
import { oneOf, type Matcher } from '../../prometheus/promql.js';
import { allOf, valuesOf, type BatchQuery } from '../../prometheus/batch-query.js';
import { activeDevices, declaredDevices, overDevices } from './devices.js';
import { totalOf, type ResourceReading } from './reading.js';

/** `addr_assign_type` of a device that took its address from one below it (Documentation/ABI/testing/sysfs-class-net). */
const ADDRESS_STOLEN = 2;
const BYTES_PER_MEGABIT = 125_000;
const FACTS = ['speed_bytes', 'iface_id', 'iface_link', 'address_assign_type', 'info'];

interface Link {
  device: string;
  kind: LinkKind;
  bytesPerSecond: number | null;
  isHalfDuplex: boolean;
}

function describeLink(device: string, hostFacts: readonly Series[]): Link {
  const facts = hostFacts.filter((series) => labelOf(series, 'device') === device);
  const fact = (name: string): number =>
    lastReported(
      facts.find((series) => labelOf(series, '__name__') === `node_network_${name}`)?.values ?? [],
    );
  // A veth, whatever its name, has a peer; the 10 Gbit/s that it reports is made up.
  const hasPeer = Math.abs(fact('iface_id') - fact('iface_link')) > 0;
  const isStacked = fact('address_assign_type') === ADDRESS_STOLEN || linkKindByName(device) === 'stacked';
  return {
    device,
    kind: isStacked ? 'stacked' : hasPeer ? 'peer' : 'plain',
    bytesPerSecond: hasPeer ? null : linkBytesPerSecond(fact('speed_bytes') / BYTES_PER_MEGABIT),
    isHalfDuplex: facts.some((series) => labelOf(series, 'duplex') === 'half' && series.values.at(-1) === 1),
  };
}

export async function readLinks(
  query: BatchQuery,
  capacities: Capacities,
): Promise<(host: string) => ResourceReading[]> {
  const declared = declaredDevices(capacities, 'network');
  const over = (build: (devices: Matcher) => string): string =>
    overDevices(build, { except: linkNamePattern('loopback', 'internal', 'peer'), declared });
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
    const bytes = valuesOf(found[`${direction}Bytes`], host, { device });
    const packets = valuesOf(found[`${direction}Packets`], host, { device });
    // At half duplex both directions take turns on one wire.
    const opposite = isHalfDuplex
      ? valuesOf(direction === 'rx' ? found.txBytes : found.rxBytes, host, { device })
      : [];
    const usageAt = (step: number) =>
      valueAt(bytes, step) >= 0
        ? {
            kind: 'network' as const,
            servers: 1,
            busySeconds:
              bytesPerSecond &&
              ((valueAt(bytes, step) + (opposite[step] || 0)) * stepSeconds) / bytesPerSecond,
            operations: totalOf(packets[step], stepSeconds),
            bytes: valueAt(bytes, step) * stepSeconds,
          }
        : null;
    return [`network:${device}:${direction}`, usageAt];
  }

  return (host) => {
    const active = activeDevices(host, found.rxBytes, found.txBytes);
    const links = active.map((device) => describeLink(device, found.facts.get(host) ?? []));
    const outward = outwardLinks(links, ({ kind }) => kind);
    return links
      .filter((link) => outward.includes(link) || declared.includes(link.device))
      .flatMap((link) => [readingOf(host, link, 'rx'), readingOf(host, link, 'tx')]);
  };
}
