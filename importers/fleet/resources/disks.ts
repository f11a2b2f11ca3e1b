import type { Capacities } from '../../../shared/capacity.js';
import { labelOf } from '../../prometheus/matrix.js';
import { allOf, valuesOf, type HostQuery } from '../host-query.js';
import { declaredDevices, overDevices } from './devices.js';
import { isEverActive, totalOf, type ResourceReading } from './reading.js';

/** These repeat the I/O of the disks below them, or are memory. So does one path of an NVMe namespace. */
const NOT_LEAVES = String.raw`(dm-|md|md_d|loop|ram|zram|bcache|drbd|zd|sr|fd)\d.*|md_.*|nvme\d+c\d+n\d+`;
/** Busy time past this much of the elapsed time is a counter that jumped. */
const MAX_BUSY_RATIO = 1.1;

/** `sda1` of `sda`, `nvme0n1p1` of `nvme0n1`; but `nvme0n10` and `sdaa` are disks. */
function isPartition(device: string, devices: readonly string[]): boolean {
  const disk = /^(.*\d)p\d+$/.exec(device)?.[1] ?? /^(.*\D)\d+$/.exec(device)?.[1];
  return disk !== undefined && devices.includes(disk);
}

export async function readDisks(
  query: HostQuery,
  capacities: Capacities,
): Promise<(host: string) => ResourceReading[]> {
  const declared = declaredDevices(capacities, 'disk');
  const rates = (...names: string[]) => {
    const expression = overDevices(
      (devices) => names.map((name) => query.over('rate', `node_disk_${name}_total`, devices)).join(' + '),
      { except: NOT_LEAVES, declared },
    );
    return query.max(expression, 'device');
  };
  const found = await allOf({
    busy: rates('io_time_seconds'),
    inFlight: rates('io_time_weighted_seconds'),
    operations: rates('reads_completed', 'writes_completed'),
    bytes: rates('read_bytes', 'written_bytes'),
  });
  const { stepSeconds } = query.timeline.grid;

  function readingOf(host: string, device: string): ResourceReading[] {
    const busy = valuesOf(found.busy, host, device);
    const inFlight = valuesOf(found.inFlight, host, device);
    const operations = valuesOf(found.operations, host, device);
    const bytes = valuesOf(found.bytes, host, device);
    if (!isEverActive(busy) && !isEverActive(operations)) return [];
    // Some drivers keep no weighted time, and a disk that seems to have none in flight would read as idle.
    const hasWeightedTime = isEverActive(inFlight);
    const usageAt = (step: number) => {
      if (busy[step]! > MAX_BUSY_RATIO || !(busy[step]! >= 0 || operations[step]! >= 0)) return null;
      const busySeconds = totalOf(Math.min(1, busy[step]!), stepSeconds);
      return {
        kind: 'disk' as const,
        servers: 1,
        busySeconds: busySeconds ?? null,
        operations: totalOf(operations[step], stepSeconds),
        bytes: totalOf(bytes[step], stepSeconds),
        inFlightSeconds: hasWeightedTime ? totalOf(inFlight[step], stepSeconds) : busySeconds,
      };
    };
    return [[`disk:${device}`, usageAt]];
  }

  return (host) => {
    const series = [found.busy, found.operations].flatMap((all) => all.get(host) ?? []);
    const devices = [...new Set(series.map((one) => labelOf(one, 'device')))];
    return devices
      .filter((device) => declared.includes(device) || !isPartition(device, devices))
      .flatMap((device) => readingOf(host, device));
  };
}
