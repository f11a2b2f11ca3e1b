import type { Capacities } from '../../shared/capacity.js';
import type { ResourceUsage } from '../../shared/interval.js';
import { readRequired, type HostFiles } from '../host/files.js';
import { Previous, type Collector, type Pass } from './collector.js';
import { DISKSTATS_PATH, parseDiskstats, type DiskCounters } from './kernel/diskstats.js';

const ID_PREFIX = 'disk:';
const WRAP_MILLISECONDS = 2 ** 32;

/** Devices whose I/O goes to memory or on to another disk. */
const VIRTUAL_NAME = /^(?:loop|z?ram|dm-|md|md_d|zd|bcache|drbd)\d/;

type Disks = Map<string, DiskCounters>;

/** Whole disks that lie on no other, and any device with a declared limit. */
export class DiskCollector implements Collector {
  readonly name = 'disk';
  private readonly previous = new Previous<Disks>();
  /** The resource id of each device that was ever used; null for one that is not measured. */
  private readonly ids = new Map<string, string | null>();
  private readonly declaredIds: ReadonlyMap<string, string>;

  constructor(capacities: Capacities) {
    const ids = Object.keys(capacities).filter((id) => id.startsWith(ID_PREFIX));
    this.declaredIds = new Map(ids.map((id) => [id.slice(ID_PREFIX.length), id]));
  }

  collect(pass: Pass): void {
    const disks = parseDiskstats(readRequired(pass.files, DISKSTATS_PATH));
    const before = this.previous.swap(pass, disks);
    this.ids.forEach((_, name) => disks.has(name) || this.ids.delete(name));
    disks.forEach((now, name) => {
      const id = this.declaredIds.get(name) ?? (now.reads + now.writes > 0 && this.leafId(pass, name, disks));
      const earlier = id && before?.get(name);
      const usage = earlier && diskUsage(earlier, now, pass.seconds);
      if (usage) pass.resources[id] = usage;
    });
  }

  private leafId(pass: Pass, name: string, disks: Disks): string | null {
    if (!this.ids.has(name))
      this.ids.set(name, isLeafDisk(pass.files, name, disks) ? ID_PREFIX + name : null);
    return this.ids.get(name)!;
  }
}

function isLeafDisk(files: HostFiles, name: string, disks: Disks): boolean {
  if (VIRTUAL_NAME.test(name)) return false;
  // Each path to an NVMe namespace repeats its I/O, on kernels that count it for the namespace too.
  const namespace = /^nvme\d+c\d+n\d+$/.test(name) && disks.get(name.replace(/c\d+/, ''));
  if (namespace && namespace.reads + namespace.writes > 0) return false;
  const directory = `sys/block/${name.replaceAll('/', '!')}`;
  if (files.list(`${directory}/slaves`).length > 0) return false;
  // Only whole disks are in /sys/block. Without it, go by the name: sda1 of sda, nvme0n1p1 of nvme0n1.
  const wholeName = /^(.*\d)p\d+$|^(.*\D)\d+$/.exec(name)?.slice(1).join('');
  return files.read(`${directory}/dev`) !== null || !disks.has(wholeName ?? '');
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
  // A small step backwards would pass for nearly a whole wrap. A stuck I/O is credited late, hence the minute.
  const isSound =
    Math.min(busySeconds, inFlightSeconds) >= 0 &&
    busySeconds <= 2 * seconds + 60 &&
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
