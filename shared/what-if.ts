import type { Bottleneck, Estimate, ResourceAnalysis } from './analysis.js';
import type { Warning } from './warning.js';

export interface ResourceChange {
  resource: string;
  /** The new number of servers (CPUs, disks, threads, a pool's size). */
  servers?: number;
  /** 2 is twice as fast. */
  speed?: number;
  /** 0.5 is half as many visits, as behind a cache. */
  visits?: number;
}

export interface LatencyTarget {
  responseSeconds: number;
  /** Such as 95; the mean when left out. */
  percentile?: number;
}

/** Every field is optional. The load is one of arrivalRate, loadFactor and users; today's if none. */
export interface WhatIfQuestion {
  arrivalRate?: number;
  loadFactor?: number;
  users?: number;
  thinkSeconds?: number;
  mix?: Record<string, number>;
  changes?: ResourceChange[];
  /** Copies of this host that share the load evenly. */
  replicas?: number;
  target?: LatencyTarget;
}

export interface ResponseTimes {
  mean: number;
  p50: number;
  p95: number;
  p99: number;
}

/** How a service does at one load. Throughputs are of all replicas together. */
export interface Forecast {
  /** Null when the data cannot tell. */
  stable: boolean | null;
  /** The load offered; above throughput in an overload. */
  arrivalRate: number | null;
  throughput: number | null;
  responseSeconds: ResponseTimes | null;
  /** The 90% interval of the mean; `high` is null where the load may already be too much. */
  responseRange?: { low: number; high: number | null } | null;
  bottleneck: Bottleneck | null;
  saturationThroughput: Estimate | null;
  /** Something that is not measured may saturate sooner. */
  saturationIsUpperBound?: boolean;
  headroomRatio: number | null;
}

/** What doubling one resource would buy. */
export interface Upgrade {
  resource: string;
  /** What doubling means here: more servers, or the same ones twice as fast. */
  change: ResourceChange;
  saturationThroughput: number;
  saturationIsUpperBound?: boolean;
  /** 0.4 is 40% more throughput. */
  gainRatio: number;
  nextBottleneck: Bottleneck;
}

/** How large a pool should be, on each replica. */
export interface PoolAdvice {
  resource: string;
  program?: string;
  /** The program's own name for the size. */
  setting?: string;
  /** Its size in the scenario. */
  servers: number;
  /** `servers` is only the most that were seen. */
  isSizeUnknown?: boolean;
  /** The fewest that meet the target or, with none, keep the load within 80% of saturation. Null if no size does. */
  neededServers: number | null;
  /** More than these add under 2% of throughput. */
  usefulServers: number | null;
  /** What saturates once the pool is large enough, for all replicas together. */
  nextLimit: {
    bottleneck: Bottleneck;
    saturationThroughput: Estimate;
    saturationIsUpperBound?: boolean;
  } | null;
  /** Null where a server's memory was not measured. */
  memory: {
    workerBytes: number;
    /** What the three sizes take. */
    bytes: number;
    neededBytes: number | null;
    usefulBytes: number | null;
    /** What the pool has now, and what the host or the cgroup has left. */
    availableBytes: number | null;
    /** The most that fit in that. */
    maxServers: number | null;
  } | null;
}

export interface TargetVerdict {
  met: boolean | null;
  /** The most that the asked replicas serve within the target, under the same kind of load. */
  maxThroughput: number | null;
  /** For a question of users: the most that get it, at their think time. Null past a million per replica. */
  maxUsers?: number | null;
  replicasNeeded: number | null;
}

export interface WhatIfAnswer extends Forecast {
  /** Whether response times were fitted to those that the application reports. */
  responseIsCalibrated?: boolean;
  resources: ResourceAnalysis[];
  /** Today, for comparison. */
  before: Forecast;
  /** Best first. */
  upgrades: Upgrade[];
  /** For the first three pools to saturate. */
  pools?: PoolAdvice[];
  target?: TargetVerdict;
  warnings: Warning[];
}
