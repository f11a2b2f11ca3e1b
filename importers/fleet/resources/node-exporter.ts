import type { Capacities } from '../../../shared/capacity.js';
import type { BatchQuery } from '../../prometheus/batch-query.js';
import { readCpus } from './cpu.js';
import { readDisks } from './disks.js';
import { readLinks } from './links.js';
import type { HostReading } from './reading.js';
import { readSignals } from './signals.js';

export async function readNodeExporters(
  query: BatchQuery,
  capacities: Capacities,
): Promise<(host: string) => HostReading> {
  const [cpuOf, disksOf, linksOf, signalsOf] = await Promise.all([
    readCpus(query),
    readDisks(query, capacities),
    readLinks(query, capacities),
    readSignals(query),
  ]);
  return (host) => {
    const { samples, resources } = cpuOf(host);
    return {
      samples,
      resources: [...resources, ...disksOf(host), ...linksOf(host)],
      signalsAt: signalsOf(host),
    };
  };
}
