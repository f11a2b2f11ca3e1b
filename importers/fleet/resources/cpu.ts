import { lastReported, valueAt } from '../../../shared/step-values.js';
import { matcher, type Matcher } from '../../prometheus/promql.js';
import { allOf, valuesOf, type BatchQuery } from '../../prometheus/batch-query.js';
import type { HostReading } from '../../prometheus/reading.js';
import type { CpuMetrics } from './exporters.js';

/** `rate` extrapolates, so a full CPU can read a little over. Much more is a counter that stepped back. */
const MAX_OVERSHOOT = 1.1;

export async function readCpus(
  query: BatchQuery,
  metrics: CpuMetrics,
): Promise<(host: string) => HostReading> {
  const { metric, cpuLabel, modeLabel, coreMetric } = metrics;
  const modes = (pattern: string) => matcher(modeLabel, '=~', pattern);
  const overHost = `without (${cpuLabel}, ${modeLabel})`;
  const total = (...matchers: Matcher[]): string =>
    `sum ${overHost} (${query.over('rate', metric, ...matchers)})`;
  const samples = query.over('count_over_time', metric, matcher(modeLabel, '=', 'idle'));
  const counted = `count ${overHost} (${samples})`;
  const cpuCount = metrics.mayBeSummed ? `(${counted} > 1 or round(${total()}))` : counted;
  const found = await allOf({
    busy: query.max(total({ label: modeLabel, ...metrics.busy })),
    stolen: query.max(`${total(modes('steal'))} > 0`),
    servers: query.max(cpuCount),
    // The least, so that a step in which CPUs came or went counts as only partly scraped.
    samples: query.max(`min without (${cpuLabel}) (${samples})`),
    cores: coreMetric
      ? query.facts(`count without (core, package) (${query.select(coreMetric)})`)
      : new Map(),
  });
  // Some keep the idle series alone, to save space. Busy time is then the rest, with any iowait in it.
  const isSparse = [...found.servers.keys()].some((host) => !found.busy.has(host));
  const notIdle = isSparse
    ? await query.max(`clamp_min(${cpuCount} - ${total(modes(metrics.notBusy))}, 0)`)
    : found.busy;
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
