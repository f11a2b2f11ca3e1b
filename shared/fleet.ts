import type { Analysis, Bottleneck, Estimate } from './analysis.js';
import type { Outlook } from './outlook.js';
import type { Warning } from './warning.js';
import type { Forecast } from './what-if.js';

/** Which load stands for "today": the busiest window, the whole range, or the last window. */
export type TodaysLoad = 'peak' | 'mean' | 'latest';

/** `idle` carries next to no requests at the end of the range; `gone` no longer reports by then. */
export type HostStatus = 'serving' | 'idle' | 'gone';

export interface FleetHost extends Analysis {
  name: string;
  group: string;
  status: HostStatus;
  /** Of its group's requests, at today's balance; 0 unless it is serving. */
  share: number;
  meanThroughput: number | null;
}

export interface HostBottleneck extends Bottleneck {
  host: string;
}

/** The group at today's load without one host, whose requests go to the others in today's proportions. */
export interface HostLoss {
  host: string;
  /** Null when the data cannot tell. */
  survives: boolean | null;
  saturationThroughput: Estimate | null;
  headroomRatio: number | null;
}

export interface FleetGroup {
  name: string;
  /** False for a tier with no counter of its own, whose throughputs are the front door's. */
  countsRequests: boolean;
  servingHosts: number;
  throughput: number | null;
  meanThroughput: number | null;
  /** The busiest host's share over an even one: 1 is a perfect balance. */
  imbalanceRatio: number | null;
  bottleneck: HostBottleneck | null;
  /** Where the first host saturates, at today's balance. */
  saturationThroughput: Estimate | null;
  /** A limit that is not measured may come first. */
  saturationIsUpperBound?: boolean;
  /** The same when every host gets an equal share. */
  evenSaturationThroughput: Estimate | null;
  /** The same when every host gets a share in proportion to its capacity; null unless all are known. */
  weightedSaturationThroughput: Estimate | null;
  headroomRatio: number | null;
  lossOfLargest: HostLoss | null;
  /** The host of median capacity. Replicas are copies of it that share the load evenly. */
  typicalHost: string | null;
  /** To carry today's load within the safe share of their capacity. */
  replicasNeeded: number | null;
  outlook: Outlook | null;
}

/** A group as the front door sees it: throughputs and demands are for front-door requests. */
export interface Tier {
  name: string;
  /** The tier's requests for each one at the front door; null when it has no counter. */
  visitRatio: number | null;
  /** Server-seconds at its bottleneck resource, over all its hosts. */
  demandSeconds: number | null;
  /** The same for every resource, by id. */
  resourceDemandSeconds: Record<string, number>;
  bottleneck: HostBottleneck | null;
  saturationThroughput: Estimate | null;
  saturationIsUpperBound?: boolean;
  headroomRatio: number | null;
}

export interface TierBottleneck extends HostBottleneck {
  tier: string;
}

export interface TieredSystem {
  throughput: number | null;
  meanThroughput: number | null;
  /** The front door's own mean over the range, where it reports response times. */
  measuredResponseSeconds: number | null;
  /** The first to saturate comes first. */
  tiers: Tier[];
  bottleneck: TierBottleneck | null;
  saturationThroughput: Estimate | null;
  saturationIsUpperBound?: boolean;
  headroomRatio: number | null;
  outlook: Outlook | null;
}

/** The answer for many hosts. It is plain JSON, and holds all that a what-if question needs. */
export interface Fleet {
  from: number;
  to: number;
  stepSeconds: number;
  today: TodaysLoad;
  safeShare: number;
  /** The least headroom comes first, here and in `groups`. */
  hosts: FleetHost[];
  groups: FleetGroup[];
  /** Present when the groups are tiers. */
  system: TieredSystem | null;
  /** About the fleet. Each host has its own as well. */
  warnings: Warning[];
}

/** An application's host for which no resource counters were found. */
export interface UnmatchedHost {
  name: string;
  group: string;
  reason: string;
}

/** Percentiles are the slowest host's, so the group's own are no higher. */
export interface GroupForecast extends Forecast {
  bottleneck: HostBottleneck | null;
  overloadedHosts: string[];
}

export interface GroupAnswer extends GroupForecast {
  name: string;
  before: GroupForecast;
  /** Copies of the typical host: the fewest that keep up, and the fewest that stay within the safe share. */
  minimumReplicas: number | null;
  replicasNeeded: number | null;
  /** With tiers, it is this tier's part of the system's target. */
  target?: { met: boolean | null; maxThroughput: number | null; replicasNeeded: number | null };
}

export interface SystemForecast extends Forecast {
  bottleneck: TierBottleneck | null;
}

export interface SystemAnswer extends SystemForecast {
  before: SystemForecast;
  target?: { met: boolean | null; maxThroughput: number | null };
}

export interface FleetAnswer {
  groups: GroupAnswer[];
  system: SystemAnswer | null;
  warnings: Warning[];
}

/** What `fleet --json` prints. */
export interface FleetResult extends Fleet {
  rateWindowSeconds: number;
  /** Where the daily peaks of the outlook start, when that is long before `from`. */
  outlookFrom?: number;
  unmatchedHosts: UnmatchedHost[];
  /** Hosts that have an exporter, but no series of the counter and no tier. */
  hostsWithoutRequests: string[];
  whatIf: FleetAnswer | null;
}
