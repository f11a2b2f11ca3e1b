// Flow-equivalent servers (Chandy, Herzog and Woo 1975): a part of a network, reduced to the rate at which it
// finishes requests while it holds a given number. For a product-form network the reduction is exact.
import { sumOf } from '../../../shared/arithmetic.js';
import { leastCount } from '../../../shared/bisect.js';
import { getOrAdd, itemAt } from '../../../shared/lists.js';
import type { Station } from './stations.js';

/** Completions per second with this many requests inside. It never falls as they grow. */
export type Rates = (requests: number) => number;

/** A state this much less likely than the likeliest adds nothing to a mean. */
const NEGLIGIBLE = 1e-17;
/** With this many requests more than twice its servers, a network's rate follows a hyperbola to 0.1%. */
const SETTLING_REQUESTS = 500;
/** A rate that one more request raises by less than this share is at its limit, but for rounding. */
const LEVEL_SHARE = 1e-14;
/** With many more servers, the chance that all are idle is too small for a double. */
const MAX_SMALL_SERVERS = 64;

interface State {
  count: number;
  weight: number;
}

/**
 * The likely states of a birth-death chain from 0 to `last`, summed outwards from the mode so that nothing overflows.
 * @param stepUp P(count + 1) / P(count), which must not rise with the count.
 */
function likelyStates(stepUp: (count: number) => number, last: number): State[] {
  // From below: at light load the mode is small, and the rates of large counts cost most.
  const mode = (leastCount(1, last, (next) => stepUp(next - 1) < 1) ?? last + 1) - 1;
  const states = [{ count: mode, weight: 1 }];
  for (let count = mode - 1, weight = 1; count >= 0 && weight > NEGLIGIBLE; count--) {
    states.push({ count, weight: (weight /= stepUp(count)) });
  }
  for (let count = mode, weight = 1; count < last && weight > NEGLIGIBLE; count++) {
    states.push({ count: count + 1, weight: (weight *= stepUp(count)) });
  }
  return states;
}

function meanOver(states: readonly State[], valueAt: (count: number) => number): number {
  return (
    sumOf(states, ({ count, weight }) => weight * valueAt(count)) / sumOf(states, ({ weight }) => weight)
  );
}

export function remembered(rates: Rates): Rates {
  const known = new Map<number, number>();
  return (requests) => getOrAdd(known, requests, () => rates(requests));
}

/** Past `settled` requests the rate goes on as limit x n / (n + c), which is exact for equally loaded queues. */
function extrapolated(rates: Rates, stations: readonly Station[]): Rates {
  const limit = stations.reduce((least, station) => Math.min(least, station.limit), Infinity);
  const settled = SETTLING_REQUESTS + 2 * sumOf(stations, ({ servers }) => servers);
  const exact = remembered(rates);
  return (requests) =>
    requests <= settled ? exact(requests) : limit / (1 + (settled * (limit / exact(settled) - 1)) / requests);
}

/** How many of a number of servers are idle on average, under a Poisson number of jobs. */
function idleServers(meanJobs: number): (servers: number) => number {
  // Ten standard deviations above the mean, the jobs never fill them.
  const mostJobs = meanJobs + 10 * Math.sqrt(meanJobs) + 10;
  const idle = [0];
  for (let jobs = 0, logChance = -meanJobs, atMost = 0; jobs < mostJobs; jobs++) {
    atMost += Math.exp(logChance);
    idle.push(itemAt(idle, jobs) + atMost);
    logChance += Math.log(meanJobs / (jobs + 1));
  }
  return (servers) => idle[servers] ?? servers - meanJobs;
}

/**
 * Several servers that requests share with randomly arriving background jobs: a mixed network (Baskett et al. 1975).
 * The requests get what is neither background nor idle. With r of them, m servers and a busy with background, the
 * normalizing constant times r! is G(r) = (r G(r - 1) + idle(m - r)) / (m - a), by Pascal's rule.
 */
function ratesOfServers({ servers, background, limit }: Station): Rates {
  const idle = idleServers(background * servers);
  const spareServers = servers * (1 - background);
  const rates = [0];
  let constant = idle(servers) / spareServers;
  return (requests) => {
    if (requests >= servers) return limit;
    while (rates.length <= requests) {
      const [working, idling] = [rates.length * constant, idle(servers - rates.length)];
      rates.push(limit / (1 + idling / working));
      constant = (working + idling) / spareServers;
    }
    return itemAt(rates, requests);
  };
}

/**
 * Convolution (Buzen 1973), one request at a time and only as far as it is asked for. Each station keeps the
 * chances of each number of requests at it, among itself and the stations before; the last stands for more too.
 */
function ratesOfSmallStations(stations: readonly Station[]): Rates {
  const queues = stations.map((station) => ({
    own: ratesOfServers(station),
    chances: Array.from({ length: station.servers + 1 }, (_, count): number => (count === 0 ? 1 : 0)),
  }));
  const withNextRequest = (rateBefore: number, { own, chances }: (typeof queues)[number]): number => {
    // In place, since a large host has a thousand stations.
    let [total, fewer] = [0, 0];
    chances.forEach((chance, count) => {
      const staying = count === chances.length - 1 ? chance : 0;
      total += chances[count] = count === 0 ? chance / rateBefore : (fewer + staying) / own(count);
      fewer = chance;
    });
    chances.forEach((weight, count) => (chances[count] = weight / total));
    return 1 / total;
  };
  const rates = [0];
  let hasLevelled = false;
  return (requests) => {
    while (rates.length <= requests && !hasLevelled) {
      const rate = queues.reduce(withNextRequest, Infinity);
      // Each request adds less than the one before (Shanthikumar and Yao 1988), so a level rate stays level.
      hasLevelled = rate - itemAt(rates, -1) < LEVEL_SHARE * rate;
      rates.push(rate);
    }
    return itemAt(rates, Math.min(requests, rates.length - 1));
  };
}

/** How many of the requests that circle between two parts are in the first. */
function splitBetween(first: Rates, second: Rates, requests: number): State[] {
  return likelyStates((count) => second(requests - count) / first(count + 1), requests);
}

/** Stations that every request passes through. */
export function ratesOfStations(stations: readonly Station[]): Rates {
  const joined = stations.filter(({ servers }) => servers <= MAX_SMALL_SERVERS);
  let rates = joined.length > 0 ? extrapolated(ratesOfSmallStations(joined), joined) : null;
  for (const station of stations.filter(({ servers }) => servers > MAX_SMALL_SERVERS)) {
    const [own, others] = [ratesOfServers(station), rates];
    joined.push(station);
    rates = others ? extrapolated((count) => meanOver(splitBetween(own, others, count), own), joined) : own;
  }
  return rates ?? ((requests) => requests && Infinity);
}

/** Requests that each pass through `rates`, stay away for a time with no queue, and come back. */
export function circulate(
  rates: Rates,
  requests: number,
  awaySeconds: number,
): { throughput: number; insideSeconds: number } {
  if (rates(1) === Infinity) return { throughput: requests / awaySeconds, insideSeconds: 0 };
  const states =
    awaySeconds > 0
      ? splitBetween(rates, (away) => away / awaySeconds, requests)
      : [{ count: requests, weight: 1 }];
  const throughput = meanOver(states, rates);
  return { throughput, insideSeconds: meanOver(states, (count) => count) / throughput };
}

/** At most `places` requests are let in, and the others wait outside. A fraction of a place counts in proportion. */
export function admitting(places: number, rates: Rates): Rates {
  const whole = Math.floor(places);
  const full = rates(whole) + (places - whole) * (rates(whole + 1) - rates(whole));
  return (requests) => (requests > whole ? full : rates(requests));
}

/** The mean number of requests under random arrivals, where the rate is constant from `fullAt` requests on. */
export function meanRequests(rates: Rates, fullAt: number, arrivalRate: number): number {
  const states = likelyStates((count) => arrivalRate / rates(count + 1), fullAt);
  const load = arrivalRate / rates(fullAt);
  const fullWeight = states.find(({ count }) => count === fullAt)?.weight ?? 0;
  // The geometric tail, as one state at its own mean.
  const tail = { count: fullAt + 1 / (1 - load), weight: (fullWeight * load) / (1 - load) };
  return meanOver([...states, tail], (count) => count);
}
