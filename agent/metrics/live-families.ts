import { VERSION } from '../../platform/version.js';
import type { Warning } from '../../shared/warning.js';
import { single, type Family, type Series } from './family.js';
import type { DaemonSnapshot, Snapshot } from './snapshot.js';

function warningSeries(warnings: Warning[], service?: string): Series[] {
  const codes = new Set(warnings.map(({ code }) => code));
  return [...codes].map((code) => ({ value: 1, labels: { ...(service && { service }), code } }));
}

/** A service's metrics that may change from one scrape to the next. */
export const LIVE_FAMILIES: readonly Family<Snapshot>[] = [
  {
    name: 'completions_total',
    help: 'Requests completed.',
    labelNames: ['class'],
    series: ({ classTotals }) =>
      classTotals.map(({ name, completions }) => ({ value: completions, labels: { class: name } })),
  },
  {
    name: 'resource_busy_seconds_total',
    help: 'Server-seconds of work.',
    labelNames: ['resource', 'kind'],
    series: ({ resourceTotals }) =>
      resourceTotals.map(({ id, kind, busySeconds }) => ({
        value: busySeconds,
        labels: { resource: id, kind },
      })),
  },
  {
    name: 'resource_operations_total',
    help: "I/Os, packets, or the times that a pool's server was taken.",
    labelNames: ['resource', 'kind'],
    series: ({ resourceTotals }) =>
      resourceTotals.map(({ id, kind, operations }) => ({
        value: operations,
        labels: { resource: id, kind },
      })),
  },
  {
    name: 'saturation_probability',
    help: 'The chance that the daily peak meets saturation within this time.',
    labelNames: ['within'],
    series: ({ outlook: { chances = [] } }) =>
      chances.map(({ days, probability }) => ({ value: probability, labels: { within: `${days}d` } })),
  },
  single(
    'time_to_saturation_seconds',
    'Until the daily peak meets saturation.',
    ({ outlook }) => outlook.saturation?.secondsFromNow,
  ),
  single(
    'time_to_safe_limit_seconds',
    'Until the daily peak passes the safe share.',
    ({ outlook }) => outlook.safeLimit?.secondsFromNow,
  ),
  {
    name: 'collector_up',
    help: 'Whether the collector worked at the last sample.',
    labelNames: ['collector'],
    series: ({ collectors }) =>
      collectors.map(({ name, up }) => ({ value: Number(up), labels: { collector: name } })),
  },
  {
    name: 'collector_duration_seconds',
    help: 'How long it took at the last sample.',
    labelNames: ['collector'],
    series: ({ collectors }) =>
      collectors.map(({ name, durationSeconds }) => ({
        value: durationSeconds,
        labels: { collector: name },
      })),
  },
  single('last_sample_age_seconds', 'Time since the last sample.', (now) => now.lastSampleAgeSeconds),
];

export const DAEMON_FAMILIES: readonly Family<DaemonSnapshot>[] = [
  {
    name: 'warning',
    help: '1 for each reason to doubt the results.',
    labelNames: ['service', 'code'],
    series: ({ services, warnings }) => [
      ...warningSeries(warnings),
      ...services.flatMap((one) => warningSeries([...one.agentWarnings, ...one.analysis.warnings], one.name)),
    ],
  },
  {
    name: 'build_info',
    help: 'The versions of the agent and of Node.js.',
    labelNames: ['version', 'nodejs'],
    series: () => [{ value: 1, labels: { version: VERSION, nodejs: process.versions.node } }],
  },
];
