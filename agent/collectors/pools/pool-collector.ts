import { clamp, sum } from '../../../shared/arithmetic.js';
import { quote } from '../../../shared/errors.js';
import { zip } from '../../../shared/lists.js';
import { warning, type Warning } from '../../../shared/warning.js';
import type { ConnectionCounts } from '../../servers/connections.js';
import type { Entrances } from '../../servers/pool-survey.js';
import type { Collector, Pass } from '../collector.js';
import type { Members } from '../service/members.js';
import type { Service } from '../service/service.js';
import { readSockets, readSurvey } from './digests.js';
import { InFlightRequests } from './in-flight.js';
import { readServiceMemory } from './memory.js';
import { WatchedPool } from './watched-pool.js';

/**
 * A server that has just started may still be forking, so the gap between surveys doubles from `first`. A reload
 * replaces the workers, so while the processes stay the same, only their memory can have changed.
 */
const SURVEY_GAP_SECONDS = { first: 2, withPools: 120, without: 300, unchanged: 900 };
/**
 * How much of the socket tables may be read per second. A row is 150 bytes, and every connection of the last
 * minute has one. A short measurement needs its samples more than a daemon does.
 */
const TABLE_KILOBYTES_PER_SECOND = { atFirst: 2000, later: 40 };
const FIRST_SAMPLES = 120;
/** The kernel walks its whole hash table even when that is empty, which costs about as much as this. */
const EMPTY_TABLE_KILOBYTES = 300;

/** The pools of workers in a service's processes, and its requests in flight where no source has durations. */
export class PoolCollector implements Collector {
  readonly name = 'pool';
  private pools: WatchedPool[] = [];
  /** Of a service with no pool. */
  private entrances: Entrances = [];
  private readonly requests = new InFlightRequests(false);
  /** The processes whose end calls for a new survey. */
  private masterPids: number[] = [];
  private key = '';
  private startedAt = 0;
  private surveyedAt = 0;
  private surveyedPids = '';
  /** The last two surveys met the same processes, and every pool's size is known. */
  private isSettled = false;
  private socketsAt = -Infinity;
  private socketSamples = 0;

  constructor(private readonly service: Service) {}

  collect(pass: Pass): void {
    const { members } = this.service;
    if (!members?.pids.length) return;
    const hasRestarted =
      this.masterPids.length === 0 || this.masterPids.some((pid) => !members.pids.includes(pid));
    if (hasRestarted) this.startedAt = pass.monotonic;
    const isSurveyDue = hasRestarted || this.isSurveyDue(pass, members);
    if (isSurveyDue) this.survey(pass, members);

    if (this.pools.length > 0) this.reportPools(pass, isSurveyDue);
    else if (!pass.hasDurations) {
      const isWorthReading = isSurveyDue || !this.requests.isKeptAlive;
      const counts = isWorthReading ? this.countConnections(pass, [this.entrances]) : [];
      this.reportInFlight(
        pass,
        counts.map((count) => this.requests.count(count)),
      );
    }
  }

  private isSurveyDue({ monotonic }: Pass, { pids }: Members): boolean {
    const { first, withPools, without, unchanged } = SURVEY_GAP_SECONDS;
    const hasWaited = (longestSeconds: number): boolean =>
      monotonic >= this.surveyedAt + clamp(this.surveyedAt - this.startedAt, first, longestSeconds);
    if (!hasWaited(this.pools.length > 0 ? withPools : without)) return false;
    return !this.isSettled || hasWaited(unchanged) || pids.join() !== this.surveyedPids;
  }

  private survey(pass: Pass, { pids, cgroups }: Members): void {
    const firstPid = pids.reduce((a, b) => Math.min(a, b));
    this.key = `${firstPid}-${pids.length}`;
    const { pools, entrances } = readSurvey(pass.files, this.key, pids) ?? { pools: [], entrances: [] };
    const memory = pools.length > 0 ? readServiceMemory(pass.files, this.service.hierarchies, cgroups) : {};
    this.pools = pools.map((found) => {
      const isSame = ({ surveyed }: WatchedPool): boolean =>
        (['name', 'masterPid', 'connections'] as const).every((field) => surveyed[field] === found[field]);
      const pool = this.pools.find(isSame) ?? new WatchedPool(found);
      pool.update(found, memory);
      return pool;
    });
    this.entrances = entrances;
    this.masterPids = pools.length > 0 ? pools.map(({ masterPid }) => masterPid) : [firstPid];
    this.surveyedAt = pass.monotonic;
    this.isSettled =
      pids.join() === this.surveyedPids && !this.pools.some(({ facts }) => facts.isSizeUnknown);
    this.surveyedPids = pids.join();
  }

  /** Empty when the tables are not read in this pass. */
  private countConnections(pass: Pass, entrances: readonly Entrances[]): ConnectionCounts[] {
    const [pid] = this.masterPids;
    if (pid === undefined || pass.monotonic < this.socketsAt || entrances.flat().length === 0) return [];
    const sample = readSockets(pass.files, this.key, pid, entrances);
    const { atFirst, later } = TABLE_KILOBYTES_PER_SECOND;
    const kilobytes = sample?.kilobytes ?? 0;
    const isEarly = ++this.socketSamples < FIRST_SAMPLES;
    this.socketsAt =
      pass.monotonic + (isEarly ? kilobytes / atFirst : (kilobytes + EMPTY_TABLE_KILOBYTES) / later);
    return sample?.counts ?? [];
  }

  private reportPools(pass: Pass, isSurveyDue: boolean): void {
    // A connector that nothing connects to must not stand in the way of the one in use.
    const isInUse = (pool: WatchedPool): boolean => this.pools.length === 1 || pool.mayBeInUse;
    const isOneOfSeveral = this.pools.filter(isInUse).length > 1;
    // Response times tell how long a worker is held only if every request holds one, and only while it lasts.
    const isSampled = (pool: WatchedPool): boolean =>
      pool.canBeSampled && (!pass.hasDurations || isOneOfSeveral || pool.isHeldBetweenRequests);
    const entrances = this.pools.map(({ surveyed }) => surveyed.entrances);
    const counts = isSurveyDue || this.pools.some(isSampled) ? this.countConnections(pass, entrances) : [];
    const observed = new Map(zip(this.pools, counts).map(([pool, count]) => [pool, pool.observe(count)]));

    const reported = this.pools.filter((pool) => isInUse(pool) && !pool.isRefuted && pool.size > 0);
    for (const pool of reported) {
      const busy = isSampled(pool) ? observed.get(pool)?.busy : undefined;
      const holds = isOneOfSeveral && !pool.canBeSampled ? 'part' : 'request';
      pass.resources[`pool:${pool.surveyed.name}`] = {
        kind: 'pool',
        label: pool.surveyed.program,
        servers: pool.size,
        busySeconds: busy === undefined ? null : busy * pass.seconds,
        pool: { holds, ...pool.facts, ...(isSampled(pool) && { isSampled: true }) },
      };
      if (pool.facts.isAssumed) pass.warnings.push(assumedWarning(pool));
    }
    // Behind one another, two servers would count a request twice.
    if (!pass.hasDurations && new Set(this.masterPids).size === 1) {
      this.reportInFlight(
        pass,
        reported.map((pool) => observed.get(pool)?.inFlight ?? null),
      );
    }
  }

  private reportInFlight(pass: Pass, counts: readonly (number | null)[]): void {
    if (counts.length > 0 && counts.every((count) => count !== null)) {
      pass.signals.inFlightSeconds = sum(counts) * pass.seconds;
    }
  }
}

function assumedWarning({ surveyed: { name, program } }: WatchedPool): Warning {
  return warning(
    'pool-assumed',
    `The workers of ${quote(program)} are taken to serve one request at a time, though no setting that could be read says so. If each serves several, give the number that they serve in all with --capacity pool:${name}=N.`,
  );
}
