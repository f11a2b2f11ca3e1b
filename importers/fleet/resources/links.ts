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
import { oneOf } from '../../prometheus/promql.js';
import { allOf, valuesOf, type BatchQuery } from '../../prometheus/batch-query.js';
import { activeDevices, declaredDevices, overDevices, rateOf } from './devices.js';
import { totalOf, type ResourceReading } from '../../prometheus/reading.js';
import type { LinkMetrics, Terms } from './exporters.js';

/** `addr_assign_type` of a device that took its address from one below it (Documentation/ABI/testing/sysfs-class-net). */
const ADDRESS_STOLEN = 2;
const BYTES_PER_MEGABIT = 125_000;

interface Link {
  device: string;
  kind: LinkKind;
  bytesPerSecond: number | null;
  isHalfDuplex: boolean;
}

function describeLink(device: string, hostFacts: readonly Series[], names: LinkMetrics['facts']): Link {
  const facts = hostFacts.filter((series) => labelOf(series, 'device') === device);
  const fact = (name: keyof typeof names): number =>
    lastReported(facts.find((series) => labelOf(series, '__name__') === names[name])?.values ?? []);
  // A veth, whatever its name, has a peer; the 10 Gbit/s that it reports is made up.
  const hasPeer = Math.abs(fact('index') - fact('peerIndex')) > 0;
  const isStacked = fact('addressType') === ADDRESS_STOLEN || linkKindByName(device) === 'stacked';
  return {
    device,
    kind: isStacked ? 'stacked' : hasPeer ? 'peer' : 'plain',
    bytesPerSecond: hasPeer ? null : linkBytesPerSecond(fact('speed') / BYTES_PER_MEGABIT),
    isHalfDuplex: facts.some((series) => labelOf(series, 'duplex') === 'half' && series.values.at(-1) === 1),
  };
}

export async function readLinks(
  query: BatchQuery,
  metrics: LinkMetrics,
  capacities: Capacities,
): Promise<(host: string) => ResourceReading[]> {
  const declared = declaredDevices(capacities, 'network');
  const devices = {
    label: metrics.deviceLabel,
    except: linkNamePattern('loopback', 'internal', 'peer'),
    declared,
  };
  const rates = (terms: Terms) =>
    query.max(
      overDevices((which) => rateOf(query, terms, which), devices),
      'device',
    );
  const factNames = Object.values(metrics.facts);
  const facts = overDevices((which) => query.select('', oneOf('__name__', factNames), which), devices);
  const found = await allOf({
    rxBytes: rates(metrics.rxBytes),
    txBytes: rates(metrics.txBytes),
    rxPackets: rates(metrics.rxPackets),
    txPackets: rates(metrics.txPackets),
    facts: factNames.length > 0 ? query.facts(facts, '__name__', 'device', 'duplex') : undefined,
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
    const links = active.map((device) => describeLink(device, found.facts?.get(host) ?? [], metrics.facts));
    const outward = outwardLinks(links, ({ kind }) => kind);
    return links
      .filter((link) => outward.includes(link) || declared.includes(link.device))
      .flatMap((link) => [readingOf(host, link, 'rx'), readingOf(host, link, 'tx')]);
  };
}
