import { lastReported, valueAt } from '../../../shared/step-values.js';
import { matcher } from '../../prometheus/promql.js';
import { allOf, valuesOf, type BatchQuery } from '../../prometheus/batch-query.js';
import type { HostReading } from './reading.js';

const METRIC = 'node_cpu_seconds_total';
/** Waiting for I/O is idle time, steal is lost capacity, and a guest's time is already in user and nice. */
const NOT_BUSY = 'idle|iowait|steal';
const BUSY = matcher('mode', '!~', `${NOT_BUSY}|guest|guest_nice`);
const IDLE = matcher('mode', '=', 'idle');
/** `rate` extrapolates, so a full CPU can read a little over. Much more is a counter that stepped back. */
const MAX_OVERSHOOT = 1.1;

export async function readCpus(query: BatchQuery): Promise<(host: string) => HostReading> {
  const total = (expression: string): string => `sum without (cpu, mode) (${expression})`;
  const cpuCount = `count without (cpu, mode) (${query.over('count_over_time', METRIC, IDLE)})`;
  const found = await allOf({
    busy: query.max(total(query.over('rate', METRIC, BUSY))),
    stolen: query.max(`${total(query.over('rate', METRIC, matcher('mode', '=', 'steal')))} > 0`),
    servers: query.max(cpuCount),
    // The least, so that a step in which CPUs came or went counts as only partly scraped.
    samples: query.max(`min without (cpu) (${query.over('count_over_time', METRIC, IDLE)})`),
    // One series per physical core, where the kernel has thermal counters.
    cores: query.facts(`count without (core, package) (${query.select('node_cpu_core_throttles_total')})`),
  });
  // Some keep the idle series alone, to save space. Busy time is then the rest, with any iowait in it.
  const isSparse = [...found.servers.keys()].some((host) => !found.busy.has(host));
  const rest = `${cpuCount} - ${total(query.over('rate', METRIC, matcher('mode', '=~', NOT_BUSY)))}`;
  const notIdle = isSparse ? await query.max(`clamp_min(${rest}, 0)`) : found.busy;
  const { stepSeconds } = query.timeline.grid;

  return (host) => {
    const busy = valuesOf(found.busy.has(host) ? found.busy : notIdle, host);
    const stolen = valuesOf(found.stolen, host);
    const counts = valuesOf(found.servers, host);
    const threadsPerCore = Math.round(lastReported(counts) / lastReported(valuesOf(found.cores, host)));
    const usageAt = (step: number) => {
      const [servers, busyCpus, stolenCpus] = [
        valueAt(counts, step),
        valueAt(busy, step),
        valueAt(stolen, step),
      ];
      if (!(busyCpus >= 0 && busyCpus <= MAX_OVERSHOOT * servers)) return null;
      return {
        kind: 'cpu' as const,
        servers,
        busySeconds: Math.min(busyCpus, servers) * stepSeconds,
        // Some hypervisors report steal that no clock allows.
        stolenSeconds: stolenCpus < servers ? stolenCpus * stepSeconds : 0,
        ...(threadsPerCore > 1 && { threadsPerCore }),
      };
    };
    return { samples: valuesOf(found.samples, host), resources: [['cpu', usageAt]] };
  };
}
