import { sum, sumOf } from '../../../shared/arithmetic.js';
import type { HostStatus } from '../../../shared/fleet.js';
import { zip } from '../../../shared/lists.js';
import { mean } from '../../../shared/statistics.js';
import { addByStep, meanReported, valueAt, type StepValues } from '../../../shared/step-values.js';
import { DAY_SECONDS } from '../../../shared/units.js';
import { answersOnlyProbes } from './idle.js';
import type { GroupInput, HostInput, FleetContext } from './input.js';

/** Today's balance is that of the last day. */
const BALANCE_SECONDS = DAY_SECONDS;
/** A host that is silent for this long, and for a whole step, has gone. */
const GONE_SECONDS = 120;
/** Below this part of the mean host's load, a host answers little but health checks. */
const IDLE_SHARE = 0.02;
/** Idleness is judged over this last part of the day's requests, so that a quiet night does not count as idle. */
const RECENT_SHARE = 0.02;
const FIT_ROUNDS = 50;

export interface HostBalance {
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
function joinStep(throughputs: StepValues, floors: Float64Array, first: number): number {
  let step = first;
  while (step < floors.length && !(valueAt(throughputs, step) > valueAt(floors, step))) step++;
  return step > first && meanReported(throughputs, step + 1) ? step + 1 : step;
}

/**
 * Fits throughput = the host's weight x the step's level over the steps that each host served, by iterative
 * proportional fitting (Deming and Stephan, 1940). Plain means would misjudge a host that served only at night.
 */
function fitWeights(hosts: readonly { throughputs: StepValues; joined: number }[], steps: number): number[] {
  const fits = hosts.map(({ throughputs, joined }) => {
    const served = Float64Array.from(throughputs).slice(0, steps).fill(NaN, 0, joined);
    const servedSteps = Int32Array.from(served.keys()).filter((step) => valueAt(served, step) >= 0);
    return { served, servedSteps, requests: sumOf(served, (rate) => rate || 0), weight: 1 };
  });
  const totals = addByStep(
    fits.map(({ served }) => served),
    steps,
  );
  for (let round = 0; round < FIT_ROUNDS; round++) {
    const present = new Float64Array(steps);
    for (const { servedSteps, weight } of fits)
      for (const step of servedSteps) present[step] = valueAt(present, step) + weight;
    const levels = totals.map((total, step) => total / valueAt(present, step) || 0);
    for (const fit of fits)
      fit.weight = fit.requests / sumOf(fit.servedSteps, (step) => valueAt(levels, step)) || 0;
  }
  return fits.map(({ weight }) => weight);
}

/** Leaves out the partly reported steps, unless a host that just joined has no others. */
function wholeSteps(throughputs: StepValues, partialSteps: ArrayLike<number> = []): StepValues {
  const whole = Float64Array.from(throughputs).map((rate, step) => (partialSteps[step] ? NaN : rate));
  return meanReported(whole) ? whole : throughputs;
}

function weightsByRequests(hosts: readonly HostInput[], { steps, stepSeconds }: FleetContext): number[] {
  const totals = addByStep(
    hosts.map((host) => host.throughputs),
    steps,
  );
  const lastLoaded = totals.findLastIndex((total) => total > 0);
  const first = Math.max(0, lastLoaded + 1 - Math.ceil(BALANCE_SECONDS / stepSeconds));
  const recent = recentStart(totals, first);
  const floors = totals.map((total) => (IDLE_SHARE * total) / hosts.length);
  const recentFloor = meanReported(floors, recent) ?? 0;
  const joined = hosts.map((host) => {
    const throughputs = wholeSteps(host.throughputs, host.partialSteps);
    const isLoaded =
      (meanReported(host.throughputs, recent) ?? 0) > recentFloor && !answersOnlyProbes(host.analysis);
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
export function balanceOf(group: GroupInput, context: FleetContext): HostBalance[] {
  const silentFrom = context.steps - Math.ceil(GONE_SECONDS / context.stepSeconds);
  const present = group.hosts.filter(({ throughputs }) => meanReported(throughputs, silentFrom) !== null);
  const weights =
    group.countsRequests === false ? weightsByWork(present) : weightsByRequests(present, context);
  const weightOf = new Map(zip(present, weights));
  const total = sum(weights);
  return group.hosts.map((host) => {
    const weight = weightOf.get(host);
    if (weight) return { status: 'serving', share: weight / total };
    return { status: weight === undefined ? 'gone' : 'idle', share: 0 };
  });
}
