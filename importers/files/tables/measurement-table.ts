import { erlangC } from '../../../analyzer/models/queues/erlang.js';
import { finiteOrNull, sumOf } from '../../../shared/arithmetic.js';
import { highestWhere } from '../../../shared/bisect.js';
import { quote } from '../../../shared/errors.js';
import { formatPercent, formatSeconds } from '../../../shared/format.js';
import { DEFAULT_CLASS, type ResourceUsage } from '../../../shared/interval.js';
import type { Input } from '../input/input.js';
import type { ImportOptions } from '../input/options.js';
import type { Source } from '../input/source.js';
import { kindOf } from './headers.js';
import { readMeasurements, type Measurement } from './measurement-rows.js';
import type { Sheet } from './sheet.js';

/** Typed figures are rounded, so two of them agree within this share, or one point of utilization. */
const AGREEMENT_RATIO = 0.05;
const AGREEMENT_POINTS = 0.01;
/** A queue's length depends on how random the arrivals are, so it gives a utilization only loosely. */
const QUEUE_AGREEMENT_POINTS = 0.15;
const MAX_SERVERS = 10_000;

/** The utilization at which an M/M/m queue has this many jobs waiting. */
function utilizationWithQueue(waitingJobs: number, servers: number): number {
  return highestWhere(0, 1, (busy) => (erlangC(servers, busy * servers) * busy) / (1 - busy) < waitingJobs);
}

function utilizationOf(row: Measurement, servers: number, seconds: number, input: Input): number {
  const fail = (message: string): Error => input.error(`${quote(row.name)} ${message}`, row.line);
  const { count, serviceSeconds, utilization, waitingJobs } = row;
  if (utilization !== null && utilization > 1) {
    throw fail(
      `has a utilization of ${formatPercent(utilization)}, over 100%; write a share of all its servers, as 42% or 0.42`,
    );
  }
  const byLaw =
    count === null || serviceSeconds === null ? null : (count * serviceSeconds) / (servers * seconds);
  if (byLaw !== null && byLaw > 1 + 1e-9) {
    throw fail(
      `would be ${formatPercent(byLaw)} busy, over 100%, with that count at ${formatSeconds(serviceSeconds)} each in ${formatSeconds(seconds)}; check the unit of service_time, servers and --period`,
    );
  }
  if (byLaw !== null && utilization !== null) {
    if (Math.abs(byLaw - utilization) > Math.max(AGREEMENT_POINTS, AGREEMENT_RATIO * utilization)) {
      throw fail(
        `contradicts itself: its count and service_time make it ${formatPercent(byLaw)} busy, but its utilization is ${formatPercent(utilization)}; mend one, or check --period`,
      );
    }
  }
  const measured = utilization ?? byLaw;
  const byQueue = waitingJobs === null ? null : utilizationWithQueue(waitingJobs, Math.ceil(servers));
  if (measured !== null && byQueue !== null && Math.abs(measured - byQueue) > QUEUE_AGREEMENT_POINTS) {
    input.warn(
      'queue-length-differs',
      `${input.path}: line ${row.line}: the queue_length of ${quote(row.name)} suggests ${formatPercent(byQueue)} busy, but its other figures say ${formatPercent(measured)}, and those were used. Check that it counts only waiting jobs; if it does, arrivals are not random and response times will differ.`,
    );
  }
  const found = measured ?? byQueue;
  if (found !== null) return Math.min(found, 1);
  throw fail(
    serviceSeconds === null
      ? 'needs a service_time, a utilization or a queue_length'
      : 'needs a count beside its service_time',
  );
}

/** A row for each resource and one named `completions`, as one interval. */
export async function readMeasurementTable(sheet: Sheet, options: ImportOptions): Promise<Source> {
  const { input } = sheet;
  const rows = await readMeasurements(sheet, options);
  const seconds = options.periodSeconds;
  const completions = rows.find(({ name }) => name === 'completions');
  const devices = rows.filter((row) => row !== completions);
  if (!completions) throw input.error('no row is named "completions"; add one with the count of requests');
  if (completions.count === null) throw input.error('"completions" needs a count', completions.line);
  if (devices.length === 0) throw input.error('the table has no row for a resource');
  if (!seconds) throw input.error('say how long these counts took, as in --period 1h');

  const capacities = new Map(Object.entries(options.capacities ?? {}));
  const usageOf = (row: Measurement, impliedCount: number | null): ResourceUsage => {
    const servers = row.servers ?? capacities.get(row.name)?.servers ?? 1;
    if (servers <= 0 || servers > MAX_SERVERS) {
      throw input.error(`${quote(row.name)} needs more than 0 servers, and at most ${MAX_SERVERS}`, row.line);
    }
    const utilization = utilizationOf({ ...row, count: row.count ?? impliedCount }, servers, seconds, input);
    const busySeconds = utilization * servers * seconds;
    const operations =
      row.count ?? (row.name !== 'cpu' && row.serviceSeconds ? busySeconds / row.serviceSeconds : null);
    return { kind: kindOf(row.name), servers, busySeconds, ...(operations !== null && { operations }) };
  };
  const others = new Map(
    devices.filter(({ name }) => name !== 'cpu').map((row) => [row, usageOf(row, null)]),
  );
  // A request visits the central server once at its start, and again after each visit to a device.
  const cpuVisits = finiteOrNull(
    completions.count + sumOf(others.values(), ({ operations }) => operations ?? NaN),
  );
  const resources = devices.map((row) => [row.name, others.get(row) ?? usageOf(row, cpuVisits)] as const);
  const interval = {
    time: seconds,
    seconds,
    completions: { [DEFAULT_CLASS]: completions.count },
    resources: Object.fromEntries(resources),
  };
  return { kind: 'table', path: input.path, interval };
}
