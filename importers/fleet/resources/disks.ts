import type { Capacities } from '../../../shared/capacity.js';
import { diskKind, diskNamePattern } from '../../../shared/devices.js';
import { valueAt } from '../../../shared/step-values.js';
import { allOf, valuesOf, type BatchQuery } from '../../prometheus/batch-query.js';
import { activeDevices, declaredDevices, overDevices, rateOf } from './devices.js';
import { isEverActive, totalOf, type ResourceReading } from '../../prometheus/reading.js';
import type { DiskMetrics, Terms } from './exporters.js';

/** Busy time past this much of the elapsed time is a counter that jumped. */
const MAX_BUSY_RATIO = 1.1;

export async function readDisks(
  query: BatchQuery,
  [metrics, ...fallbacks]: readonly DiskMetrics[],
  capacities: Capacities,
): Promise<(host: string) => ResourceReading[]> {
  if (!metrics) return () => [];
  const declared = declaredDevices(capacities, 'disk');
  const devices = { label: metrics.deviceLabel, except: diskNamePattern('ignored', 'stacked'), declared };
  const rates = (terms: Terms, convert = (rate: string) => rate) =>
    query.max(
      overDevices((which) => convert(rateOf(query, terms, which)), devices),
      'device',
    );
  const found = await allOf({
    busy: rates(metrics.time, metrics.countsIdle ? (idle) => `clamp_min(1 - ${idle}, 0)` : undefined),
    inFlight: rates(metrics.inFlight),
    operations: rates(metrics.operations),
    bytes: rates(metrics.bytes),
  });
  const fallbackOf = await readDisks(query, fallbacks, capacities);
  const { stepSeconds } = query.timeline.grid;

  function readingOf(host: string, device: string): ResourceReading {
    const busy = valuesOf(found.busy, host, { device });
    const inFlight = valuesOf(found.inFlight, host, { device });
    const operations = valuesOf(found.operations, host, { device });
    const bytes = valuesOf(found.bytes, host, { device });
    // Some drivers keep no weighted time, and a disk that seems to have none in flight would read as idle.
    const hasWeightedTime = isEverActive(inFlight);
    const usageAt = (step: number) => {
      const busyRatio = valueAt(busy, step);
      if (busyRatio > MAX_BUSY_RATIO || !(busyRatio >= 0 || valueAt(operations, step) >= 0)) return null;
      const busySeconds = totalOf(Math.min(1, busyRatio), stepSeconds);
      return {
        kind: 'disk' as const,
        servers: 1,
        busySeconds: busySeconds ?? null,
        operations: totalOf(operations[step], stepSeconds),
        bytes: totalOf(bytes[step], stepSeconds),
        inFlightSeconds: hasWeightedTime ? totalOf(inFlight[step], stepSeconds) : busySeconds,
      };
    };
    return [`disk:${device}`, usageAt];
  }

  return (host) => {
    const active = activeDevices(host, found.busy, found.operations);
    if (active.length === 0) return fallbackOf(host);
    return active
      .filter(
        (device) =>
          declared.includes(device) || diskKind(device, (name) => active.includes(name)) === 'whole',
      )
      .map((device) => readingOf(host, device));
  };
}
