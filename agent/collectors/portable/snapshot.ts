import { sumOf } from '../../../shared/arithmetic.js';
import { linkBytesPerSecond } from '../../../shared/devices.js';
import { messageOf } from '../../../shared/errors.js';
import type { HostFiles } from '../../host/files.js';
import { MemoryFiles } from '../../host/memory.js';
import { REFRESH_SECONDS } from '../collector.js';
import type { LinkCounters } from '../kernel/net-dev.js';

/** The library's running totals. They are kept as files, so that a capture holds them like any other. */
export interface Snapshot {
  cpu: { cpus: number; busySeconds: number };
  disk: { operations: number; bytes: number };
  network: (LinkCounters & { name: string; bytesPerSecond: number | null; isHalfDuplex: boolean })[];
}

/** The library starts programs, and one of them may hang. */
const TIMEOUT_SECONDS = 10;

type Library = typeof import('systeminformation');
type Interfaces = Awaited<ReturnType<Library['networkInterfaces']>>;

/** Returns a function that asks the systeminformation library for the totals. It is given no user's text. */
export async function openSnapshots(): Promise<() => Promise<HostFiles>> {
  const library: Library = (await import('systeminformation')).default;
  const { cpus } = await import('node:os');
  let interfaces: Interfaces = [];
  let listedAt = -Infinity;

  const readers: { [Part in keyof Snapshot]: () => Promise<Snapshot[Part]> } = {
    async disk() {
      const [counts, sizes] = await Promise.all([library.disksIO(), library.fsStats()]);
      return { operations: counts?.tIO ?? 0, bytes: sizes?.tx ?? 0 };
    },
    async network() {
      if (performance.now() - listedAt >= REFRESH_SECONDS * 1000) {
        interfaces = (await library.networkInterfaces()).filter((link) => !link.internal);
        listedAt = performance.now();
      }
      return readLinks(library, interfaces);
    },
    // The library reads the same times, but gives only their change since whoever called it last.
    async cpu() {
      const times = cpus().map((cpu) => cpu.times);
      // On Windows the system time includes the interrupts'.
      const irqWeight = process.platform === 'win32' ? 0 : 1;
      const milliseconds = sumOf(times, ({ user, nice, sys, irq }) => user + nice + sys + irq * irqWeight);
      return { cpus: times.length, busySeconds: milliseconds / 1000 };
    },
  };

  return async () => {
    const files = new MemoryFiles();
    const take = async (part: keyof Snapshot): Promise<void> => {
      const result = await withTimeout<unknown>(readers[part]()).catch((error) => ({
        error: messageOf(error),
      }));
      files.write(snapshotPath(part), JSON.stringify(result));
    };
    await Promise.all([take('disk'), take('network')]);
    // Last, so that it is nearest to the moment at which the sample is timed.
    await take('cpu');
    return files;
  };
}

export function snapshotPath(part: keyof Snapshot): string {
  return `systeminformation/${part}`;
}

async function readLinks(library: Library, interfaces: Interfaces): Promise<Snapshot['network']> {
  const physical = interfaces.filter((link) => !link.virtual);
  const links = physical.length > 0 ? physical : interfaces;
  const totals =
    links.length > 0 ? await library.networkStats(links.map((link) => link.iface).join(',')) : [];
  return totals.map((total) => {
    const link = links.find(({ iface }) => iface.toLowerCase() === total.iface.toLowerCase());
    return {
      name: total.iface,
      rxBytes: total.rx_bytes,
      rxPackets: total.rx_packets,
      txBytes: total.tx_bytes,
      txPackets: total.tx_packets,
      bytesPerSecond: linkBytesPerSecond(link?.speed),
      isHalfDuplex: link?.duplex === 'half',
    };
  });
}

function withTimeout<Result>(work: Promise<Result>): Promise<Result> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(
      () => reject(new Error(`no answer in ${TIMEOUT_SECONDS} s`)),
      TIMEOUT_SECONDS * 1000,
    );
    work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}
