import type { Capacities } from '../../shared/capacity.js';
import { outwardLinks, type LinkKind } from '../../shared/devices.js';
import type { ResourceUsage } from '../../shared/interval.js';
import { readRequired } from '../host/files.js';
import { PreviousReading, CachedRead, type Collector, type Pass } from './collector.js';
import { NET_DEV_PATH, parseNetDev, type LinkCounters } from './kernel/net-dev.js';
import { linkKind, linkState, type LinkState } from './kernel/class-net.js';

type Links = Map<string, LinkCounters>;

/** The links through which traffic leaves the host, and any with a declared limit. */
export class LinkCollector implements Collector {
  readonly name = 'network';
  private readonly previous = new PreviousReading<Links>();
  /** Of the links that ever carried traffic. */
  private readonly kinds = new Map<string, LinkKind>();
  private readonly chosen = new CachedRead<Map<string, LinkState>>();
  private lastChosen = new Map<string, LinkState>();

  constructor(private readonly capacities: Capacities) {}

  collect(pass: Pass): void {
    const links = parseNetDev(readRequired(pass.files, NET_DEV_PATH));
    const before = this.previous.swap(pass, links);
    this.updateKinds(pass, links);
    const chosen = this.chosen.get(pass, () => this.choose(pass));
    chosen.forEach((link, name) => {
      const earlier = before?.get(name);
      const now = links.get(name);
      if (earlier && now) addLinkUsage(pass.resources, name, link, earlier, now);
      // A new speed is read again in the next pass, so that one bad reading is not kept for a minute.
      if (link.bytesPerSecond !== this.lastChosen.get(name)?.bytesPerSecond) this.chosen.expire();
    });
    this.lastChosen = chosen;
  }

  private updateKinds(pass: Pass, links: Links): void {
    this.kinds.forEach((_, name) => links.has(name) || this.kinds.delete(name));
    links.forEach(({ rxPackets, txPackets, rxBytes, txBytes }, name) => {
      if (this.kinds.has(name)) return;
      if (rxPackets + txPackets + rxBytes + txBytes === 0 && !this.isDeclared(name)) return;
      this.kinds.set(name, linkKind(pass.files, name));
      this.chosen.expire();
    });
  }

  private isDeclared(name: string): boolean {
    return `network:${name}:rx` in this.capacities || `network:${name}:tx` in this.capacities;
  }

  private choose(pass: Pass): Map<string, LinkState> {
    const read = (name: string): [string, LinkState] => [name, linkState(pass.files, name)];
    const declared = [...this.kinds.keys()].filter((name) => this.isDeclared(name)).map(read);
    // The state is read for the best kind only, since a host may have hundreds of veths.
    for (let candidates = [...this.kinds]; ;) {
      const best = new Set(outwardLinks(candidates, ([, kind]) => kind));
      const live = [...best].map(([name]) => read(name)).filter(([, state]) => !state.isDown);
      if (live.length > 0 || best.size === 0) return new Map([...live, ...declared]);
      candidates = candidates.filter((link) => !best.has(link));
    }
  }
}

/** Both directions, or neither when the counters started again. */
export function addLinkUsage(
  resources: Record<string, ResourceUsage>,
  name: string,
  { bytesPerSecond, isHalfDuplex }: Omit<LinkState, 'isDown'>,
  before: LinkCounters,
  now: LinkCounters,
): void {
  const rx = { bytes: now.rxBytes - before.rxBytes, operations: now.rxPackets - before.rxPackets };
  const tx = { bytes: now.txBytes - before.txBytes, operations: now.txPackets - before.txPackets };
  if (Math.min(rx.bytes, rx.operations, tx.bytes, tx.operations) < 0) return;
  const usage = ({ bytes, operations }: typeof rx): ResourceUsage => {
    const busySeconds = bytesPerSecond && (isHalfDuplex ? rx.bytes + tx.bytes : bytes) / bytesPerSecond;
    return { kind: 'network', servers: 1, busySeconds, operations, bytes };
  };
  resources[`network:${name}:rx`] = usage(rx);
  resources[`network:${name}:tx`] = usage(tx);
}
