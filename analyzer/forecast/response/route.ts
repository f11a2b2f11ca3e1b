import { sumOf } from '../../../shared/arithmetic.js';
import { meanOfStage, type Stage } from './distribution.js';
import { admitting, circulate, meanRequests, ratesOfStations, remembered, type Rates } from './rates.js';
import { waitAt, type Station } from './stations.js';

/** A pool with more places than this is taken to form no line before its limit, which bounds the work. */
const MAX_PLACES = 100_000;

/** The queues that a request passes through, within the pool that it holds meanwhile, if there is one. */
export class Route {
  /** The most requests that the route can finish per second. */
  readonly limit: number;
  private readonly rates: Rates;
  /** The part of the pool's hold time that is spent at no queue, as in a remote call. */
  private readonly remoteSeconds: number = 0;
  /** How many requests the pool lets in; null with no pool. */
  private readonly places: number | null = null;

  /** @param unqueuedSeconds A request's time at light load. */
  constructor(
    private readonly queues: readonly Station[],
    pool: Station | undefined,
    unqueuedSeconds: number,
  ) {
    const inner = ratesOfStations(queues);
    this.rates = inner;
    this.limit = queues.reduce((least, { limit }) => Math.min(least, limit), pool?.limit ?? Infinity);
    if (!pool) return;

    // By Little's law. For a pool that every request holds throughout, this is its size.
    const aloneSeconds = Math.max(unqueuedSeconds, 1 / inner(1));
    const places = pool.limit * aloneSeconds;
    if (places > MAX_PLACES) return;
    this.places = places;
    this.remoteSeconds = aloneSeconds - 1 / inner(1);
    this.rates = admitting(
      places,
      remembered((requests) => requests && circulate(inner, requests, this.remoteSeconds).throughput),
    );
    this.limit = Math.min(this.limit, this.rates(Math.floor(places) + 1));
  }

  /** Under random arrivals at a throughput below the limit. */
  waits(throughput: number): Stage[] {
    const waits = this.queues.map((queue) => waitAt(queue, throughput));
    if (this.places === null || throughput === 0) return waits;
    const unlimitedSeconds =
      this.remoteSeconds + sumOf(this.queues, ({ seconds }) => seconds) + sumOf(waits, meanOfStage);
    const limitedSeconds = meanRequests(this.rates, Math.floor(this.places) + 1, throughput) / throughput;
    // The pool's own wait is what it adds: a request that waits for a worker would else have waited for a core.
    const addedSeconds = Math.max(0, limitedSeconds - unlimitedSeconds);
    const seconds = Math.max(addedSeconds, 1 / (this.limit - throughput));
    return [...waits, { probability: addedSeconds / seconds, seconds }];
  }

  /**
   * The mean wait among users, for each other and for background work.
   * @param cycleSeconds The time from one of a user's requests to the next, if none ever waited here.
   */
  waitAmong(users: number, cycleSeconds: number): number {
    const backgroundSeconds = sumOf(this.waits(0), meanOfStage);
    const serviceSeconds = 1 / this.rates(1) - backgroundSeconds;
    const { insideSeconds } = circulate(this.rates, users, cycleSeconds - serviceSeconds);
    return Math.max(backgroundSeconds, insideSeconds - serviceSeconds);
  }
}
