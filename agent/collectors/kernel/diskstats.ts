// /proc/diskstats, as in the kernel's admin-guide/iostats.
import { badLine, COUNTER, parsingOnce } from './lines.js';

export const DISKSTATS_PATH = 'proc/diskstats';

/** This file counts in 512-byte sectors, whatever the device's own size (block/stat). */
const SECTOR_BYTES = 512;

export interface DiskCounters {
  /** `major:minor`, which is how cgroups name a disk. */
  device: string;
  reads: number;
  writes: number;
  bytes: number;
  /** These two wrap at 32 bits, so they stay in the kernel's unit until they are subtracted. */
  busyMilliseconds: number;
  weightedMilliseconds: number;
}

const READS_OR_WRITES = String.raw`${COUNTER} +\d+ +${COUNTER} +\d+`;
// The count of I/Os in progress has been seen negative. Newer kernels add columns after the fourteenth.
const DISK_LINE = new RegExp(
  String.raw`^ *(\d+) +(\d+) +(\S+) +${READS_OR_WRITES} +${READS_OR_WRITES} +-?\d+ +${COUNTER} +${COUNTER}(?:\s|$)`,
);
/** Before 2.6.25 a partition had four counters and no times. */
const SHORT_OR_EMPTY_LINE = /^(?: *\d+ +\d+ +\S+(?: +\d+){4})?\s*$/;

/** By device name, partitions and stacked devices included. */
export const parseDiskstats = parsingOnce((text: string): Map<string, DiskCounters> => {
  const disks = new Map<string, DiskCounters>();
  for (const line of text.split('\n')) {
    const [, major, minor, name, reads, readSectors, writes, writtenSectors, busy, weighted] =
      DISK_LINE.exec(line) ?? [];
    if (name === undefined) {
      if (SHORT_OR_EMPTY_LINE.test(line)) continue;
      throw badLine(DISKSTATS_PATH, line);
    }
    disks.set(name, {
      device: `${major}:${minor}`,
      reads: Number(reads),
      writes: Number(writes),
      bytes: (Number(readSectors) + Number(writtenSectors)) * SECTOR_BYTES,
      busyMilliseconds: Number(busy),
      weightedMilliseconds: Number(weighted),
    });
  }
  return disks;
});
