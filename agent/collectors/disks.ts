import type { Capacities } from '../../shared/capacity.js';
import { diskKind } from '../../shared/devices.js';
import type { ResourceUsage } from '../../shared/interval.js';
import { getOrAdd } from '../../shared/lists.js';
import { readRequired, type HostFiles } from '../host/files.js';
import { PreviousReading, type Collector, type Pass } from './collector.js';
import { DISKSTATS_PATH, parseDiskstats, type DiskCounters } from './kernel/diskstats.js';

/** The kernel prints the times as `unsigned int`, even on 64-bit hosts (block/genhd.c). */
const WRAP_MILLISECONDS = 2 ** 32;
/** The time of an I/O that was stuck is credited when it ends. */
const MAX_LATE_SECONDS = 60;

type Disks = Map<string, DiskCounters>;

/** Whole disks that lie on no other, and any device with a declared limit. */
export class DiskCollector implements Collector {
  readonly name = 'disk';
  private readonly previous = new PreviousReading<Disks>();
  /** Of the devices that were ever used. */
  private readonly isLeaf = new Map<string, boolean>();

  constructor(private readonly capacities: Capacities) {}

  collect(pass: Pass): void {
    const disks = parseDiskstats(readRequired(pass.files, DISKSTATS_PATH));
    const before = this.previous.swap(pass, disks);
    this.isLeaf.forEach((_, name) => disks.has(name) || this.isLeaf.delete(name));
    disks.forEach((now, name) => {
      const id = `disk:${name}`;
      const isLeaf = isUsed(now) && getOrAdd(this.isLeaf, name, () => isLeafDisk(pass.files, name, disks));
      const earlier = (isLeaf || id in this.capacities) && before?.get(name);
      const usage = earlier && diskUsage(earlier, now, pass.seconds);
      if (usage) pass.resources[id] = usage;
    });
  }
}

function isUsed(disk: DiskCounters | undefined): boolean {
  return disk !== undefined && disk.reads + disk.writes > 0;
}

function isLeafDisk(files: HostFiles, name: string, disks: Disks): boolean {
  const kind = diskKind(name, (other) => isUsed(disks.get(other)));
  if (kind === 'stacked' || kind === 'ignored') return false;
  // sysfs writes the slash in a name such as cciss/c0d0 as `!`.
  const directory = `sys/block/${name.replaceAll('/', '!')}`;
  if (files.list(`${directory}/slaves`).length > 0) return false;
  // Only whole disks are in /sys/block, whatever their names suggest.
  return files.read(`${directory}/dev`) !== null || kind === 'whole';
}

function wrappedSeconds(beforeMilliseconds: number, nowMilliseconds: number): number {
  const step = nowMilliseconds - beforeMilliseconds;
  return (step < 0 ? step + WRAP_MILLISECONDS : step) / 1000;
}

/** Null when the counters belong to a new device of the same name, or make no sense. */
function diskUsage(before: DiskCounters, now: DiskCounters, seconds: number): ResourceUsage | null {
  const isNew =
    now.device !== before.device ||
    now.reads < before.reads ||
    now.writes < before.writes ||
    now.bytes < before.bytes;
  const busySeconds = wrappedSeconds(before.busyMilliseconds, now.busyMilliseconds);
  const inFlightSeconds = wrappedSeconds(before.weightedMilliseconds, now.weightedMilliseconds);
  // A small step backwards would pass for nearly a whole wrap.
  const isSound =
    Math.min(busySeconds, inFlightSeconds) >= 0 &&
    busySeconds <= 2 * seconds + MAX_LATE_SECONDS &&
    inFlightSeconds < WRAP_MILLISECONDS / 2000;
  if (isNew || !isSound) return null;
  const operations = now.reads + now.writes - before.reads - before.writes;
  return {
    kind: 'disk',
    servers: 1,
    busySeconds,
    operations,
    bytes: now.bytes - before.bytes,
    inFlightSeconds,
  };
}
