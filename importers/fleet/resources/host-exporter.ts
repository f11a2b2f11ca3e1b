import type { Capacities } from '../../../shared/capacity.js';
import type { Signals } from '../../../shared/interval.js';
import { valuesOf, type BatchQuery } from '../../prometheus/batch-query.js';
import type { HostReading } from '../../prometheus/reading.js';
import { readCpus } from './cpu.js';
import { rateOf } from './devices.js';
import { readDisks } from './disks.js';
import type { HostExporter } from './exporters.js';
import { readLinks } from './links.js';

async function readSignals(query: BatchQuery, metrics: HostExporter['signals']) {
  // Most are zero most of the time, and need not be sent.
  const found = await Promise.all(
    Object.entries(metrics).map(async ([signal, terms]) => ({
      signal,
      series: await query.max(`${rateOf(query, terms)} > 0`),
    })),
  );
  const { stepSeconds } = query.timeline.grid;

  return (host: string) => {
    const present = found
      .map(({ signal, series }) => ({ signal, rates: valuesOf(series, host) }))
      .filter(({ rates }) => rates.length > 0);
    return (step: number): Signals =>
      Object.fromEntries(present.map(({ signal, rates }) => [signal, (rates[step] || 0) * stepSeconds]));
  };
}

export async function readHostExporters(
  query: BatchQuery,
  { cpu, disks, links, signals }: HostExporter,
  capacities: Capacities,
): Promise<(host: string) => HostReading> {
  const [cpuOf, disksOf, linksOf, signalsOf] = await Promise.all([
    readCpus(query, cpu),
    readDisks(query, disks, capacities),
    readLinks(query, links, capacities),
    readSignals(query, signals),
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
