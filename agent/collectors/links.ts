import type { Capacities } from '../../shared/capacity.js';
import type { ResourceUsage } from '../../shared/interval.js';
import { readRequired } from '../host/files.js';
import { Previous, Refreshed, type Collector, type Pass } from './collector.js';
import { NET_DEV_PATH, parseNetDev, type LinkCounters } from './kernel/net-dev.js';
import { LINK_KINDS, linkKind, linkState, type LinkKind, type LinkState } from './link-kinds.js';

type Links = Map<string, LinkCounters>;

/** The links through which traffic leaves the host, and any with a declared limit. */
export class LinkCollector implements Collector {
  readonly name = 'network';
  private readonly previous = new Previous<Links>();
  /** Of the links that ever carried traffic. */
  private readonly kinds = new Map<string, LinkKind>();
  private readonly chosen = new Refreshed<Map<string, LinkState>>();

  constructor(private readonly capacities: Capacities) {}

  collect(pass: Pass): void {
    const links = parseNetDev(readRequired(pass.files, NET_DEV_PATH));
    const before = this.previous.swap(pass, links);
    this.updateKinds(pass, links);
    for (const [name, state] of this.chosen.get(pass, () => this.choose(pass))) {
      const earlier = before?.get(name);
      const now = links.get(name);
      if (earlier && now) Object.assign(pass.resources, linkUsage(name, earlier, now, state));
    }
  }

  private isDeclared(name: string): boolean {
    return `network:${name}:rx` in this.capacities || `network:${name}:tx` in this.capacities;
  }

  private updateKinds(pass: Pass, links: Links): void {
    for (const name of this.kinds.keys()) if (!links.has(name)) this.kinds.delete(name);
    links.forEach(({ rxPackets, txPackets, rxBytes, txBytes }, name) => {
      if (this.kinds.has(name)) return;
      if (rxPackets + txPackets + rxBytes + txBytes === 0 && !this.isDeclared(name)) return;
      this.kinds.set(name, linkKind(pass.files, name));
      this.chosen.expire();
    });
  }

  /** The most telling kind that has a live link: a container may have nothing but a veth. */
  private choose(pass: Pass): Map<string, LinkState> {
    const names = [...this.kinds.keys()];
    const withState = (name: string): [string, LinkState] => [name, linkState(pass.files, name)];
    const declared = names.filter((name) => this.isDeclared(name)).map(withState);
    for (const kind of LINK_KINDS) {
      const links = names.filter((name) => this.kinds.get(name) === kind).map(withState);
      const live = links.filter(([, state]) => !state.isDown);
      if (live.length > 0) return new Map([...live, ...declared]);
    }
    return new Map(declared);
  }
}

/** Both directions by resource id, or neither when the counters started again. */
export function linkUsage(
  name: string,
  before: LinkCounters,
  now: LinkCounters,
  { bytesPerSecond, isHalfDuplex }: Omit<LinkState, 'isDown'>,
): Record<string, ResourceUsage> {
  const rx = { bytes: now.rxBytes - before.rxBytes, operations: now.rxPackets - before.rxPackets };
  const tx = { bytes: now.txBytes - before.txBytes, operations: now.txPackets - before.txPackets };
  if (Math.min(rx.bytes, rx.operations, tx.bytes, tx.operations) < 0) return {};
  const usage = ({ bytes, operations }: typeof rx): ResourceUsage => {
    const busySeconds = bytesPerSecond && (isHalfDuplex ? rx.bytes + tx.bytes : bytes) / bytesPerSecond;
    return { kind: 'network', servers: 1, busySeconds, operations, bytes };
  };
  return { [`network:${name}:rx`]: usage(rx), [`network:${name}:tx`]: usage(tx) };
}
