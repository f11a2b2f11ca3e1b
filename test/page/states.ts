// Reports of each state that the page must show well, made by the real analyzer from simulated hosts.
import { historyPoints } from '../../agent/history/points.js';
import { analyze } from '../../analyzer/forecast/analysis/analyze.js';
import { outlook } from '../../analyzer/forecast/outlook/index.js';
import type { Interval } from '../../shared/interval.js';
import type { Report, ReportView } from '../../shared/report.js';
import { simulateHost, START_TIME, wave, type SimulatedHost } from '../support/simulated-host.js';
import { shopIntervals } from './shop.js';

export const HOSTILE_NAMES = [
  '</script><img src=x onerror="window.injected=1">',
  '<!--<script>',
  '__proto__',
  'constructor',
  `a&b=c,d#e?f%20 \u202e${'long'.repeat(40)}`,
];

function viewOf(name: string, intervals: Interval[]): ReportView {
  const analysis = analyze(intervals, { windowSeconds: 300 });
  const history = historyPoints(intervals, { stepSeconds: intervals.length > 1000 ? 3600 : 60 });
  const throughputs = history.map(({ time, throughput }) => ({ time, throughput: throughput ?? 0 }));
  const time = analysis.time ?? START_TIME;
  return {
    name,
    analysis,
    history,
    outlook: outlook(throughputs, { saturation: analysis.saturationThroughput, time }),
  };
}

const reportOf = (title: string, intervals: Interval[]): Report => ({
  title,
  views: [viewOf(title, intervals)],
});

const CPU = { cpu: { servers: 4, demand: 0.008, background: 0.3 } };
const host = (fields: Partial<SimulatedHost>) =>
  simulateHost({ load: wave(40, 220, 2400), resources: CPU, stepSeconds: 30, ...fields });

function hostile() {
  const byClass = (value: (index: number) => number) =>
    Object.fromEntries(HOSTILE_NAMES.map((name, index) => [name, value(index)]));
  const devices = HOSTILE_NAMES.map((name, index) => [
    name,
    { kind: 'other' as const, demand: 0.001 / 10 ** (HOSTILE_NAMES.length - 1 - index), visits: 2 },
  ]);
  return host({
    load: (elapsed) => byClass((index) => wave(5, 40, 500 + 370 * index)(elapsed)),
    resources: { ...CPU, thread: { label: HOSTILE_NAMES[0], demand: 0.004 }, ...Object.fromEntries(devices) },
  });
}

function fleet(): Report {
  const names = Array.from({ length: 1000 }, (_, index) => `web-${String(index + 1).padStart(4, '0')}`);
  const views = names
    .slice(0, 3)
    .map((name, seed) =>
      viewOf(
        `${name} (web)`,
        host({ seed, resources: { cpu: { servers: 4, demand: 0.012 - 0.002 * seed } } }),
      ),
    );
  const rows = names.map((name, index) => [name, 'web', 'cpu', '220/s', `${330 + index}/s`, '33%']);
  const columns = ['Host', 'Group', 'Bottleneck', 'Load', 'Saturates at', 'Room left'];
  return {
    title: 'Fleet',
    views,
    tables: [{ title: 'Hosts', note: 'The least room first.', columns, rows }],
  };
}

export const STATES = {
  full: () => reportOf('shop-1', shopIntervals(START_TIME)),
  'no data': () => reportOf('no data', []),
  'no completions': () =>
    reportOf(
      'sar',
      host({}).map((interval) => ({ ...interval, completions: null })),
    ),
  'no requests': () => reportOf('idle', host({ load: 0 })),
  overload: () =>
    reportOf('overload', host({ load: (elapsed) => Math.min(462, 100 + elapsed / 8), noise: 0.01 })),
  'unknown link': () => {
    const link = { kind: 'network', servers: 1, busySeconds: null, operations: 9e4, bytes: 1.2e8 } as const;
    const withLink = (interval: Interval) => ({
      ...interval,
      resources: { ...interval.resources, 'network:ens5:tx': link },
    });
    return reportOf('cloud', host({}).map(withLink));
  },
  'one measurement': () =>
    reportOf('table', host({ load: 100, seconds: 3600, stepSeconds: 3600, exact: true })),
  'hostile names': () => reportOf(HOSTILE_NAMES[0]!, hostile()),
  'many resources': () => {
    const disks = Array.from({ length: 400 }, (_, index) => [
      `disk:sd${index}`,
      { demand: 0.003 / (index + 1), visits: 1 },
    ]);
    return reportOf('storage', host({ resources: { ...CPU, ...Object.fromEntries(disks) } }));
  },
  fleet,
} satisfies Record<string, () => Report>;
