import { firstIndex } from '../../../shared/bisect.js';
import type { Capacities } from '../../../shared/capacity.js';
import type { Interval, ResourceKind, ResourceUsage } from '../../../shared/interval.js';
import { itemAt } from '../../../shared/lists.js';
import type { Input } from '../input/input.js';
import type { ImportOptions } from '../input/options.js';
import type { Recording, Timing } from '../input/source.js';
import { chooseDisks, chooseLinks, linkSpeed } from './devices.js';
import type { DeviceRates } from './figures.js';
import type { Report, Reports } from './reports.js';

/** `-z` leaves out the devices that did nothing. */
const IDLE: DeviceRates = { busyRatio: 0, operations: 0, bytes: 0, inFlight: 0 };
/** These major numbers go to volumes, partitions and whole disks alike. */
const DYNAMIC_MAJOR = /^dev2[45]\d-/;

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

/** Gives the usages of one kind of resource in a report, whose place among all reports is `index`. */
type UsageReader = (report: Report, index: number) => [id: string, ResourceUsage][];

function cpuReader({ input, cpuCounts }: Reports, capacities: Capacities): UsageReader {
  const counts = cpuCounts.toSorted((a, b) => a.from - b.from);
  const statedAt = (time: number): number | undefined =>
    counts[Math.max(0, firstIndex(counts.length, (at) => itemAt(counts, at).from > time) - 1)]?.count;
  let notedServers = 0;
  return (report) => {
    const { time, seconds, cores } = report;
    const cpu =
      report.cpu ?? (cores && { busy: cores.busy / cores.count, stolen: cores.stolen / cores.count });
    if (!cpu) return [];
    const known = cpuCountOf(report, statedAt(time)) ?? capacities.cpu?.servers;
    if (known === undefined && notedServers !== 1) input.warnUnknownCpuCount();
    const servers = known ?? 1;
    if (servers !== notedServers)
      input.notes.use(`100 less idle, I/O wait and steal, of ${known ?? 'all'} CPUs`, 'cpu', 'percent');
    notedServers = servers;
    const [busySeconds, stolenSeconds] = [cpu.busy * servers * seconds, cpu.stolen * servers * seconds];
    return [['cpu', { kind: 'cpu', servers, busySeconds, stolenSeconds }]];
  };
}

function diskReader(input: Input, reports: readonly Report[], capacities: Capacities): UsageReader {
  const names = new Set<string>();
  let hasUtil = false;
  for (const report of reports) {
    for (const [name, { busyRatio }] of report.disks ?? []) {
      names.add(name);
      hasUtil ||= busyRatio !== null;
    }
  }
  const disks = chooseDisks(names, capacities);
  if (disks.length > 1 && disks.some((name) => DYNAMIC_MAJOR.test(name))) {
    input.warn(
      'unnamed-disks',
      `${input.path} numbers its disks, so a logical volume or a partition may repeat its disk's I/O. Print it with sar -p to get names.`,
    );
  }
  for (const name of names)
    input.notes.leaveOut(name, "a partition or a virtual device, which repeats another's work");
  for (const name of disks)
    input.notes.use(name, hasUtil ? 'disk, by its busy time' : 'disk, with no busy time');
  const hasDisks = among(reports, (report) => report.disks);
  return (report, index) => {
    const { allDisks, seconds } = report;
    if (allDisks && disks.length === 0) return [['disk:all', deviceUsage('disk', allDisks, null, seconds)]];
    return (hasDisks(index) ? disks : []).map((name) => {
      const rates = report.disks?.get(name) ?? IDLE;
      return [`disk:${name}`, deviceUsage('disk', rates, hasUtil ? rates.busyRatio : null, seconds)];
    });
  };
}

function linkReader({ notes }: Input, reports: readonly Report[], capacities: Capacities): UsageReader {
  const speeds = linkSpeeds(reports);
  const links = chooseLinks([...speeds.keys()], capacities);
  for (const name of speeds.keys()) notes.leaveOut(name, 'a loopback, a tunnel or another virtual link');
  for (const name of links)
    notes.use(name, speeds.get(name) ? 'link, by its bytes and %ifutil' : 'link, of unknown speed');
  const hasLinks = among(reports, (report) => report.links);
  return (report, index) =>
    (hasLinks(index) ? links : []).flatMap((name) =>
      (['rx', 'tx'] as const).map((direction): [string, ResourceUsage] => {
        const rates = report.links?.get(name)?.[direction] ?? IDLE;
        const speed = speeds.get(name);
        const busyRatio = speed ? Math.min(1, rates.bytes / speed) : null;
        return [`network:${name}:${direction}`, deviceUsage('network', rates, busyRatio, report.seconds)];
      }),
    );
}

export function toRecording(gathered: Reports, timing: Timing, options: ImportOptions): Recording {
  const { input, host } = gathered;
  const capacities = options.capacities ?? {};
  const reports = [...gathered.byTime.values()].sort((a, b) => a.time - b.time);
  const readers = [
    cpuReader(gathered, capacities),
    diskReader(input, reports, capacities),
    linkReader(input, reports, capacities),
  ];
  const intervals = reports.flatMap((report, index): Interval[] => {
    const usages = readers.flatMap((read) => read(report, index));
    if (usages.length === 0) return [];
    const { time, seconds, signals } = report;
    const interval: Interval = { time, seconds, completions: null, resources: Object.fromEntries(usages) };
    if (signals) {
      interval.signals = Object.fromEntries(
        Object.entries(signals).map(([name, rate]) => [name, rate * seconds]),
      );
    }
    return [interval];
  });
  if (intervals.length === 0) {
    throw input.error(
      'this sysstat output has no CPU, disk or network figures; ask for them, as in: sar -u -d -p -n DEV',
    );
  }
  return { kind: 'recording', path: input.path, timing, intervals, ...(host && { host }) };
}
