import type { Capacities } from '../../shared/capacity.js';
import type { ResourceUsage } from '../../shared/interval.js';
import { readRequired } from '../host/files.js';
import { Previous, Refreshed, type Collector, type Pass } from './collector.js';
import { NET_DEV_PATH, parseNetDev, type LinkCounters } from './kernel/net-dev.js';
import { LINK_KINDS, linkKind, linkState, type LinkKind, type LinkState } from './link-kinds.js';

type Link = LinkState & ReturnType<typeof linkIds>;
type Links = Map<string, LinkCounters>;

/** The links through which traffic leaves the host, and any with a declared limit. */
export class LinkCollector implements Collector {
  readonly name = 'network';
  private readonly previous = new Previous<Links>();
  /** Of the links that ever carried traffic. */
  private readonly kinds = new Map<string, LinkKind>();
  private readonly chosen = new Refreshed<Map<string, Link>>();
  private readonly declared: ReadonlySet<string>;

  constructor(capacities: Capacities) {
    this.declared = new Set(
      Object.keys(capacities).flatMap((id) => /^network:(.*):[rt]x$/.exec(id)?.[1] ?? []),
    );
  }

  collect(pass: Pass): void {
    const links = parseNetDev(readRequired(pass.files, NET_DEV_PATH));
    const before = this.previous.swap(pass, links);
    this.updateKinds(pass, links);
    this.chosen
      .get(pass, () => this.choose(pass))
      .forEach((link, name) => {
        const earlier = before?.get(name);
        const now = links.get(name);
        if (earlier && now) addLinkUsage(pass.resources, link, earlier, now);
      });
  }

  private updateKinds(pass: Pass, links: Links): void {
    this.kinds.forEach((_, name) => links.has(name) || this.kinds.delete(name));
    links.forEach(({ rxPackets, txPackets, rxBytes, txBytes }, name) => {
      if (this.kinds.has(name)) return;
      if (rxPackets + txPackets + rxBytes + txBytes === 0 && !this.declared.has(name)) return;
      this.kinds.set(name, linkKind(pass.files, name));
      this.chosen.expire();
    });
  }

  /** The most telling kind that has a live link: a container may have nothing but a veth. */
  private choose(pass: Pass): Map<string, Link> {
    const names = [...this.kinds.keys()];
    const withState = (name: string): [string, Link] => [
      name,
      { ...linkState(pass.files, name), ...linkIds(name) },
    ];
    const declared = names.filter((name) => this.declared.has(name)).map(withState);
    for (const kind of LINK_KINDS) {
      const links = names.filter((name) => this.kinds.get(name) === kind).map(withState);
      const live = links.filter(([, state]) => !state.isDown);
      if (live.length > 0) return new Map([...live, ...declared]);
    }
    return new Map(declared);
  }
}

export function linkIds(name: string): { rxId: string; txId: string } {
  return { rxId: `network:${name}:rx`, txId: `network:${name}:tx` };
}

/** Both directions, or neither when the counters started again. */
export function addLinkUsage(
  resources: Record<string, ResourceUsage>,
  { rxId, txId, bytesPerSecond, isHalfDuplex }: Omit<Link, 'isDown'>,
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
  resources[rxId] = usage(rx);
  resources[txId] = usage(tx);
}
