import type { Signals } from '../../../shared/interval.js';
import { valuesOf, type BatchQuery } from '../../prometheus/batch-query.js';

/** The signals that the analysis uses, each the sum of its metrics. */
const METRICS: [signal: keyof Signals, metrics: string[]][] = [
  ['contextSwitches', ['node_context_switches_total']],
  ['swappedPages', ['node_vmstat_pswpin', 'node_vmstat_pswpout']],
  ['memoryStallSeconds', ['node_pressure_memory_waiting_seconds_total']],
];

export async function readSignals(query: BatchQuery): Promise<(host: string) => (step: number) => Signals> {
  // Most are zero most of the time, and need not be sent.
  const found = await Promise.all(
    METRICS.map(async ([signal, metrics]) => ({
      signal,
      series: await query.max(`${metrics.map((metric) => query.over('rate', metric)).join(' + ')} > 0`),
    })),
  );
  const { stepSeconds } = query.timeline.grid;

  return (host) => {
    const present = found
      .map(({ signal, series }) => ({ signal, rates: valuesOf(series, host) }))
      .filter(({ rates }) => rates.length > 0);
    return (step) => {
      const signals: Signals = {};
      for (const { signal, rates } of present) signals[signal] = (rates[step] || 0) * stepSeconds;
      return signals;
    };
  };
}
