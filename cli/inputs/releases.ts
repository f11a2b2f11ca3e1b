// The ways to name the two sides of a comparison.
import { existsSync } from 'node:fs';
import { compareReleases, splitAt, type Release } from '../../analyzer/forecast/compare/compare.js';
import { parseCapacities } from '../../shared/capacity.js';
import type { Comparison } from '../../shared/comparison.js';
import { InputError } from '../../shared/errors.js';
import { itemAt } from '../../shared/lists.js';
import type { FileReading } from '../../shared/reading.js';
import { isInRange, parseTime, parseTimeRange, type TimeRange } from '../../shared/time-range.js';
import type { Warning } from '../../shared/warning.js';
import type { WorkloadFlags } from '../workloads/flags.js';
import type { InputFlags } from './flags.js';
import { askedAgent } from './from-agent.js';
import { checkInputFlags, onlySeries, readData } from './open.js';

export type CompareFlags = Omit<InputFlags, 'window' | 'peak'> &
  Omit<WorkloadFlags, 'window' | 'prometheus'> & {
    prometheus?: string;
    at?: string;
    tolerance?: number;
  };

export interface NamedComparison extends Comparison {
  /** What each side was, for people. */
  before: string;
  after: string;
  files?: FileReading[];
}

async function readRecord(paths: string[], flags: CompareFlags, range: TimeRange) {
  const data = await readData(paths, flags);
  if ('loadTest' in data) {
    throw new InputError(
      `${paths.join(', ')} holds the results of a load test, and no utilizations to compare`,
    );
  }
  const series = onlySeries(data);
  const intervals = series.intervals.filter(({ time }) => isInRange(time, range));
  const release: Release = { intervals, capacities: parseCapacities(flags.capacity ?? []) };
  return { ...series, release };
}

function withWarnings(comparison: Comparison, warnings: readonly Warning[]): Comparison {
  const distinct = new Map(warnings.map((each) => [each.message, each]));
  return { ...comparison, warnings: [...comparison.warnings, ...distinct.values()] };
}

async function compareWorkload(prometheus: string, flags: CompareFlags): Promise<NamedComparison> {
  const { readReleasesFromFlags } = await import('../workloads/read.js');
  const { id, releases, warnings } = await readReleasesFromFlags({ ...flags, prometheus });
  const [before, after] = releases.slice(-2);
  if (!before || !after) {
    throw new InputError(`${id} has had one release in this range: give an earlier --from`, 'no-data');
  }
  // An autoscaler holds each pod's load level.
  const comparison = compareReleases(before, after, { tolerance: flags.tolerance, isLoadRegulated: true });
  return { ...withWarnings(comparison, warnings), before: before.id, after: after.id };
}

async function compareAround(at: number, paths: string[], flags: CompareFlags): Promise<NamedComparison> {
  const { agent, service, tolerance } = flags;
  const range = checkInputFlags(paths, {
    ...flags,
    dataDir: paths[0] || agent ? flags.dataDir : (flags.dataDir ?? ''),
  });
  const names = { before: `before ${flags.at}`, after: 'after it' };
  if (agent === undefined) {
    const { release, warnings, files } = await readRecord(paths, flags, range);
    return {
      ...withWarnings(compareReleases(...splitAt(release, at), { tolerance }), warnings),
      ...names,
      files,
    };
  }
  const query = {
    service,
    at: String(at),
    from: range.from?.toString(),
    to: range.to?.toString(),
    tolerance: tolerance?.toString(),
  };
  return { ...(await askedAgent(agent, flags).call<Comparison>('compare', query)), ...names };
}

export async function compareFromFlags(paths: string[], flags: CompareFlags): Promise<NamedComparison> {
  const now = Date.now() / 1000;
  const { prometheus, at, agent, dataDir, tolerance } = flags;
  if (prometheus !== undefined) {
    if ([paths[0], at, agent, dataDir].some((other) => other !== undefined)) {
      throw new InputError(
        "--prometheus takes a workload's last two releases: give no files, --at, --agent or --data-dir",
      );
    }
    return compareWorkload(prometheus, flags);
  }
  if (at !== undefined) return compareAround(parseTime(at, '--at', now), paths, flags);
  if (paths.length !== 2 || agent !== undefined || dataDir !== undefined) {
    throw new InputError(
      'give BEFORE and AFTER, one record with --at TIME, or --prometheus URL with a workload',
    );
  }
  const range = parseTimeRange(flags, now);
  // A side of several files, such as sar's and a log, has commas between them.
  const [before, after] = await Promise.all(
    paths.map((side) => readRecord(existsSync(side) ? [side] : side.split(','), flags, range)),
  ).then((records) => [itemAt(records, 0), itemAt(records, 1)] as const);
  return {
    ...withWarnings(compareReleases(before.release, after.release, { tolerance }), [
      ...before.warnings,
      ...after.warnings,
    ]),
    before: before.name,
    after: after.name,
    files: [...(before.files ?? []), ...(after.files ?? [])],
  };
}
