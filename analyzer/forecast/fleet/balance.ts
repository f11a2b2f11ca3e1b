import { sum, sumOf } from '../../../shared/arithmetic.js';
import type { HostStatus } from '../../../shared/fleet.js';
import { mean } from '../../../shared/statistics.js';
import { DAY_SECONDS } from '../../../shared/units.js';
import type { GroupInput, HostInput, Setting, Throughputs } from './input.js';
import { addThroughputs, meanOf } from './load.js';

/** Today's balance is that of the last day. */
const BALANCE_SECONDS = DAY_SECONDS;
/** A host that is silent for this long, and for a whole step, has gone. */
const GONE_SECONDS = 120;
/** Below this part of the mean host's load, a host answers little but health checks. */
const IDLE_SHARE = 0.02;
/** "Now" reaches back over this part of the day's requests, so that a quiet night idles nobody. */
const RECENT_SHARE = 0.02;
const FIT_ROUNDS = 50;

export interface Standing {
  status: HostStatus;
  share: number;
}

/** The first step of the shortest last stretch that holds RECENT_SHARE of the requests since `first`. */
function recentStart(totals: Float64Array, first: number): number {
  let missing = RECENT_SHARE * sumOf(totals.subarray(first), (total) => total || 0);
  let step = totals.length - 1;
  while (step > first && (missing -= totals[step] || 0) > 0) step--;
  return step;
}

/** Where a host's share starts to count: after the step in which it took up load, which is only partly its own. */
function joinStep(throughputs: Throughputs, floors: Float64Array, first: number): number {
  let step = first;
  while (step < floors.length && !(throughputs[step]! > floors[step]!)) step++;
  return step > first && meanOf(throughputs, step + 1) ? step + 1 : step;
}

/**
 * Fits throughput = the host's weight x the step's level, over the steps that each host served. Plain
 * means would misjudge a host that was there only for the night, or only for the rush.
 */
function fitWeights(hosts: readonly { throughputs: Throughputs; joined: number }[], steps: number): number[] {
  const served = hosts.map(({ throughputs, joined }) =>
    Int32Array.from({ length: Math.max(0, steps - joined) }, (_, index) => joined + index).filter(
      (step) => throughputs[step]! >= 0,
    ),
  );
  const requests = served.map((own, host) => sumOf(own, (step) => hosts[host]!.throughputs[step]!));
  const totals = new Float64Array(steps);
  served.forEach((own, host) => own.forEach((step) => (totals[step]! += hosts[host]!.throughputs[step]!)));

  let weights = hosts.map(() => 1);
  for (let round = 0; round < FIT_ROUNDS; round++) {
    const present = new Float64Array(steps);
    for (const [host, own] of served.entries()) for (const step of own) present[step]! += weights[host]!;
    const levels = totals.map((total, step) => total / present[step]! || 0);
    weights = served.map((own, host) => requests[host]! / sumOf(own, (step) => levels[step]!) || 0);
  }
  return weights;
}

/** A host that has only just come has nothing but a partial step to go by. */
function wholeSteps(throughputs: Throughputs, partialSteps: ArrayLike<number> = []): Throughputs {
  const whole = Float64Array.from(throughputs).map((rate, step) => (partialSteps[step] ? NaN : rate));
  return meanOf(whole) ? whole : throughputs;
}

function weightsByRequests(hosts: readonly HostInput[], { steps, stepSeconds }: Setting): number[] {
  const totals = addThroughputs(
    hosts.map((host) => host.throughputs),
    steps,
  );
  const lastLoaded = totals.findLastIndex((total) => total > 0);
  const first = Math.max(0, lastLoaded + 1 - Math.ceil(BALANCE_SECONDS / stepSeconds));
  const recent = recentStart(totals, first);
  const floors = totals.map((total) => (IDLE_SHARE * total) / hosts.length);
  const recentFloor = meanOf(floors, recent) ?? 0;
  const joined = hosts.map((host) => {
    const throughputs = wholeSteps(host.throughputs, host.partialSteps);
    const isLoaded = (meanOf(host.throughputs, recent) ?? 0) > recentFloor;
    return { throughputs, joined: isLoaded ? joinStep(throughputs, floors, first) : steps };
  });
  return fitWeights(joined, steps);
}

/** With no counter to tell, hosts are taken to get requests in proportion to the CPU time they spend on them. */
function weightsByWork(hosts: readonly HostInput[]): number[] {
  const demands = hosts.map(
    ({ analysis }) => analysis.resources.find(({ id }) => id === 'cpu')?.demandSeconds ?? null,
  );
  const usualDemand = mean(demands.filter((demand) => demand !== null));
  if (!(usualDemand > 0)) return hosts.map(() => 1);
  // An unknown demand is no sign of an idle host.
  return demands
    .map((demand) => demand ?? usualDemand)
    .map((demand) => (demand > IDLE_SHARE * usualDemand ? demand : 0));
}

/** Who serves at the end of the range, and what share of the requests each gets. In the order of the hosts. */
export function balanceOf(group: GroupInput, setting: Setting): Standing[] {
  const silentFrom = setting.steps - Math.ceil(GONE_SECONDS / setting.stepSeconds);
  const present = group.hosts.filter(({ throughputs }) => meanOf(throughputs, silentFrom) !== null);
  const weights =
    group.countsRequests === false ? weightsByWork(present) : weightsByRequests(present, setting);
  const weightOf = new Map(present.map((host, index) => [host, weights[index]!]));
  const total = sum(weights);
  return group.hosts.map((host) => {
    const weight = weightOf.get(host);
    if (weight) return { status: 'serving', share: weight / total };
    return { status: weight === undefined ? 'gone' : 'idle', share: 0 };
  });
}
