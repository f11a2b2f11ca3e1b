import type { PoolFacts } from '../../../shared/interval.js';
import type { ConnectionCounts } from '../../servers/connections.js';
import type { SurveyedPool } from '../../servers/pool-survey.js';
import { InFlightRequests } from './in-flight.js';
import { bytesPerWorker, type ServiceMemory } from './memory.js';

/** The table is read in pieces, so a worker can show with the connection that it ends and the one that it takes. */
const MAX_EXCESS = { connections: 1, share: 0.25, samples: 2 };

/** One pool, with what successive looks at it have shown. */
export class WatchedPool {
  /** The most workers or threads that it may have. */
  size = 0;
  facts: Omit<PoolFacts, 'holds'> = {};
  /** It has had a connection. */
  private isUsed = false;
  private readonly requests: InFlightRequests;
  private mostSeen = 0;
  private wasContradicted = false;
  private resizes = 0;
  private excesses = 0;

  constructor(public surveyed: SurveyedPool) {
    this.requests = new InFlightRequests(surveyed.connections === 'one-request');
  }

  update(surveyed: SurveyedPool, memory: ServiceMemory): void {
    const { size, seen, program, setting, isAssumed } = surveyed;
    if (seen !== this.surveyed.seen) this.resizes++;
    this.surveyed = surveyed;
    this.mostSeen = Math.max(this.mostSeen, seen);
    // An unknown program may turn out to fork as it needs.
    const isFixed = surveyed.isFixed && !(isAssumed && this.resizes > 1);
    // Old and new workers overlap in a reload. If it lasts, the server runs on other settings than we read.
    const isContradicted = size !== null && (isFixed ? seen !== size : seen > size);
    const configured = isContradicted && this.wasContradicted ? null : size;
    this.wasContradicted = isContradicted;
    this.size = configured ?? (isFixed ? seen : this.mostSeen);

    const { workers = 0 } = surveyed.memory ?? {};
    const threads = Math.max(1, surveyed.threadsPerWorker ?? 1);
    // The last figure stands while a pool that forks on demand has no worker.
    const workerBytes = surveyed.memory
      ? Math.round(bytesPerWorker(surveyed.memory, memory) / threads)
      : this.facts.workerBytes;
    // Workers that it may still start have first claim on what is spare.
    const claimedBytes = Math.max(0, this.size - workers * threads) * (workerBytes ?? 0);
    this.facts = {
      program,
      setting,
      ...(configured === null && !isFixed && { isSizeUnknown: true }),
      ...(isAssumed && { isAssumed }),
      ...(workerBytes !== undefined && { workerBytes }),
      ...(memory.spareBytes !== undefined && { spareMemoryBytes: memory.spareBytes - claimedBytes }),
    };
  }

  private get isHeldByConnections(): boolean {
    return this.surveyed.connections !== 'shared';
  }

  get isHeldBetweenRequests(): boolean {
    return (
      this.isHeldByConnections && (this.surveyed.connections === 'holds-worker' || this.requests.isKeptAlive)
    );
  }

  /** Its connections tell how many of its workers are busy. */
  get canBeSampled(): boolean {
    const tells = this.isHeldByConnections || !this.requests.isKeptAlive;
    return tells && this.surveyed.entrances.length > 0 && !this.isRefuted;
  }

  /** Where the connections count the busy workers, an idle pool shows as idle. */
  get mayBeInUse(): boolean {
    return this.isHeldByConnections || this.isUsed || this.surveyed.entrances.length === 0;
  }

  /** Its workers have held more connections than there are workers, so they are event loops. */
  get isRefuted(): boolean {
    return this.excesses >= MAX_EXCESS.samples;
  }

  /** The busy workers and the requests in flight at one moment; undefined when the connections do not tell. */
  observe(counts: ConnectionCounts): { busy: number; inFlight: number | null } | undefined {
    const accepted = counts.unanswered + counts.answered + counts.unknown;
    const inFlight = this.requests.count(counts);
    this.isUsed ||= counts.isUsed;
    const isExcess = accepted > this.size * (1 + MAX_EXCESS.share) + MAX_EXCESS.connections;
    if (isExcess && this.isHeldByConnections && this.surveyed.isFixed) this.excesses++;
    if (!this.canBeSampled) return undefined;
    const busy = this.isHeldByConnections ? accepted : counts.unanswered;
    return { busy: this.facts.isSizeUnknown ? busy : Math.min(this.size, busy), inFlight };
  }
}
