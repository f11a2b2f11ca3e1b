import { firstIndex } from '../../../shared/bisect.js';
import type { Interval, ResourceKind, ResourceUsage } from '../../../shared/interval.js';
import { warning } from '../../../shared/warning.js';
import { unknownCpuCount } from '../cpu-count.js';
import type { ImportOptions } from '../options.js';
import type { Recording, Timing } from '../source.js';
import { chooseDisks, chooseLinks, linkSpeed } from './devices.js';
import type { DeviceRates } from './figures.js';
import type { Report, Reports } from './reports.js';

/** `-z` leaves out the devices that did nothing. */
const IDLE: DeviceRates = { busyRatio: 0, operations: 0, bytes: 0, inFlight: 0 };

function deviceUsage(
  kind: ResourceKind,
  rates: DeviceRates,
  busyRatio: number | null,
  seconds: number,
): ResourceUsage {
  return {
    kind,
    servers: 1,
    busySeconds: busyRatio === null ? null : busyRatio * seconds,
    operations: rates.operations * seconds,
    bytes: rates.bytes * seconds,
    ...(kind === 'disk' && rates.inFlight !== undefined && { inFlightSeconds: rates.inFlight * seconds }),
  };
}

/** Rows for single CPUs show which are online, unless they are only the few that `-P` picked. */
function cpuCountOf({ cpu, cores }: Report, stated: number | undefined): number | undefined {
  if (!cores) return stated;
  const areAll = stated ? cores.count >= 0.75 * stated : cores.highest < 1.5 * cores.count;
  return areAll || !cpu ? cores.count : stated;
}

/** Each link that carried anything, with its speed from the report in which %ifutil has the most digits. */
function linkSpeeds(reports: readonly Report[]): Map<string, number | null> {
  const peaks = new Map<string, { ifutil: number; bytes: number }>();
  for (const { links } of reports) {
    for (const [name, { rx, tx, ifutil }] of links ?? []) {
      const isActive = rx.operations + tx.operations > 0;
      if (isActive && ifutil > (peaks.get(name)?.ifutil ?? -1))
        peaks.set(name, { ifutil, bytes: Math.max(rx.bytes, tx.bytes) });
    }
  }
  return new Map([...peaks].map(([name, { ifutil, bytes }]) => [name, linkSpeed(ifutil, bytes)]));
}

/** Whether a report lies among those that have such rows; with `-z`, an idle one has none. */
function among(reports: readonly Report[], has: (report: Report) => unknown): (index: number) => boolean {
  const [first, last] = [reports.findIndex(has), reports.findLastIndex(has)];
  return (index) => index >= first && index <= last;
}

export function toRecording(gathered: Reports, timing: Timing, options: ImportOptions): Recording {
  const { input, host } = gathered;
  const capacities = options.capacities ?? {};
  const reports = [...gathered.byTime.values()].sort((a, b) => a.time - b.time);
  const counts = gathered.cpuCounts.toSorted((a, b) => a.from - b.from);
  const diskNames = new Set<string>();
  for (const { disks } of reports) for (const name of disks?.keys() ?? []) diskNames.add(name);
  const disks = chooseDisks(diskNames, capacities);
  const speeds = linkSpeeds(reports);
  const links = chooseLinks([...speeds.keys()], capacities);
  const [hasDisks, hasLinks] = [
    among(reports, (report) => report.disks),
    among(reports, (report) => report.links),
  ];
  const hasUtil = reports.some((report) =>
    [...(report.disks?.values() ?? [])].some(({ busyRatio }) => busyRatio !== null),
  );
  let isCountUnknown = false;

  const intervals = reports
    .map((report, index): Interval => {
      const { time, seconds, cores } = report;
      const resources: Interval['resources'] = {};
      const cpu =
        report.cpu ?? (cores && { busy: cores.busy / cores.count, stolen: cores.stolen / cores.count });
      if (cpu) {
        const stated =
          counts[Math.max(0, firstIndex(counts.length, (at) => counts[at]!.from > time) - 1)]?.count;
        const known = cpuCountOf(report, stated) ?? capacities.cpu?.servers;
        const servers = known ?? 1;
        isCountUnknown ||= known === undefined;
        resources.cpu = {
          kind: 'cpu',
          servers,
          busySeconds: cpu.busy * servers * seconds,
          stolenSeconds: cpu.stolen * servers * seconds,
        };
      }
      for (const name of hasDisks(index) ? disks : []) {
        const rates = report.disks?.get(name) ?? IDLE;
        resources[`disk:${name}`] = deviceUsage('disk', rates, hasUtil ? rates.busyRatio : null, seconds);
      }
      if (report.allDisks && disks.length === 0)
        resources['disk:all'] = deviceUsage('disk', report.allDisks, null, seconds);
      for (const name of hasLinks(index) ? links : []) {
        for (const direction of ['rx', 'tx'] as const) {
          const rates = report.links?.get(name)?.[direction] ?? IDLE;
          const speed = speeds.get(name);
          resources[`network:${name}:${direction}`] = deviceUsage(
            'network',
            rates,
            speed ? Math.min(1, rates.bytes / speed) : null,
            seconds,
          );
        }
      }
      const signals =
        report.signals && Object.entries(report.signals).map(([name, rate]) => [name, rate * seconds]);
      return {
        time,
        seconds,
        completions: null,
        resources,
        ...(signals && { signals: Object.fromEntries(signals) }),
      };
    })
    .filter(({ resources }) => Object.keys(resources).length > 0);

  if (intervals.length === 0) {
    throw input.error(
      'this sysstat output has no CPU, disk or network figures; ask for them, as in: sar -u -d -p -n DEV',
    );
  }
  if (isCountUnknown) input.warnings.push(unknownCpuCount(input.path));
  if (disks.filter((name) => /^dev2[45]\d-/.test(name)).length > 0 && disks.length > 1) {
    input.warnings.push(
      warning(
        'unnamed-disks',
        `${input.path} numbers its disks, so a logical volume or a partition may repeat its disk's I/O. Print it with sar -p to get names.`,
      ),
    );
  }
  return { kind: 'recording', path: input.path, timing, intervals, ...(host && { host }) };
}
