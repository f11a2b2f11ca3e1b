import { VERSION } from '../../platform/version.js';
import type { Warning } from '../../shared/warning.js';
import { labelled, single, type Family, type Series } from './family.js';
import type { DaemonSnapshot, Snapshot } from './snapshot.js';

function warningSeries(warnings: Warning[], service?: string): Series[] {
  const codes = new Set(warnings.map(({ code }) => code));
  return [...codes].map((code) => [1, service, code]);
}

/** A service's metrics that may change from one scrape to the next. */
export const LIVE_FAMILIES: readonly Family<Snapshot>[] = [
  labelled('completions_total', 'Requests completed.', ['class'], ({ classTotals }) =>
    classTotals.map(({ name, completions }) => [completions, name]),
  ),
  labelled(
    'resource_busy_seconds_total',
    'Server-seconds of work.',
    ['resource', 'kind'],
    ({ resourceTotals }) => resourceTotals.map(({ id, kind, busySeconds }) => [busySeconds, id, kind]),
  ),
  labelled(
    'resource_operations_total',
    "I/Os, packets, or the times that a pool's server was taken.",
    ['resource', 'kind'],
    ({ resourceTotals }) => resourceTotals.map(({ id, kind, operations }) => [operations, id, kind]),
  ),
  labelled(
    'saturation_probability',
    'The chance that the daily peak meets saturation within this time.',
    ['within'],
    ({ outlook: { chances = [] } }) => chances.map(({ days, probability }) => [probability, `${days}d`]),
  ),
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
  labelled(
    'collector_up',
    'Whether the collector worked at the last sample.',
    ['collector'],
    ({ collectors }) => collectors.map(({ name, up }) => [Number(up), name]),
  ),
  labelled(
    'collector_duration_seconds',
    'How long it took at the last sample.',
    ['collector'],
    ({ collectors }) => collectors.map(({ name, durationSeconds }) => [durationSeconds, name]),
  ),
  single('last_sample_age_seconds', 'Time since the last sample.', (now) => now.lastSampleAgeSeconds),
];

export const DAEMON_FAMILIES: readonly Family<DaemonSnapshot>[] = [
  labelled(
    'warning',
    '1 for each reason to doubt the results.',
    ['service', 'code'],
    ({ services, warnings }) => [
      ...warningSeries(warnings),
      ...services.flatMap((one) => warningSeries([...one.agentWarnings, ...one.analysis.warnings], one.name)),
    ],
  ),
  labelled('build_info', 'The versions of the agent and of Node.js.', ['version', 'nodejs'], () => [
    [1, VERSION, process.versions.node],
  ]),
];
