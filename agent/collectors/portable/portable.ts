import type { ResourceUsage } from '../../../shared/interval.js';
import { warning } from '../../../shared/warning.js';
import { readRequired } from '../../host/files.js';
import { increase, PreviousReading, type Collector, type Pass } from '../collector.js';
import { addLinkUsage } from '../links.js';
import { snapshotPath, type Snapshot } from './snapshot.js';

const LIMITED = warning(
  'limited-collector',
  "The systeminformation collector sees the CPUs, the links and the sum of all disks, but not threads, quotas, steal, paging or how busy a disk is, so one of those may stop the service sooner. Declare the disks' limit with --capacity disk:all=LIMIT; on Linux, use the linux collector.",
);

/** For macOS and Windows: what the systeminformation library can tell. */
export function portableCollectors(): Collector[] {
  return [
    collectorOf('cpu', (before, now): Record<string, ResourceUsage> => {
      const busySeconds = increase(before.busySeconds, now.busySeconds);
      if (busySeconds === undefined || now.cpus !== before.cpus || !(now.cpus > 0)) return {};
      return { cpu: { kind: 'cpu', servers: now.cpus, busySeconds } };
    }),
    collectorOf('disk', (before, now): Record<string, ResourceUsage> => {
      const operations = increase(before.operations, now.operations);
      const bytes = increase(before.bytes, now.bytes);
      if (operations === undefined || bytes === undefined || now.operations === 0) return {};
      return { 'disk:all': { kind: 'disk', servers: 1, busySeconds: null, operations, bytes } };
    }),
    collectorOf('network', (before, now) => {
      const resources: Record<string, ResourceUsage> = {};
      for (const link of now) {
        const earlier = before.find(({ name }) => name === link.name);
        if (earlier && link.rxBytes + link.txBytes > 0)
          addLinkUsage(resources, link.name, link, earlier, link);
      }
      return resources;
    }),
  ];
}

function collectorOf<Part extends keyof Snapshot>(
  name: Part,
  subtract: (before: Snapshot[Part], now: Snapshot[Part]) => Record<string, ResourceUsage>,
): Collector {
  const previous = new PreviousReading<Snapshot[Part]>();
  return {
    name,
    collect(pass: Pass): void {
      if (!pass.warnings.includes(LIMITED)) pass.warnings.push(LIMITED);
      const now = JSON.parse(readRequired(pass.files, snapshotPath(name))) as Snapshot[Part] & {
        error?: string;
      };
      if (now.error !== undefined) throw new Error(now.error);
      const before = previous.swap(pass, now);
      if (before) Object.assign(pass.resources, subtract(before, now));
    },
  };
}
