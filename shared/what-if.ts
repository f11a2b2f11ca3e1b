import type { Bottleneck, Estimate, ResourceAnalysis } from './analysis.js';
import type { Warning } from './warning.js';

export interface ResourceChange {
  resource: string;
  /** The new number of servers (CPUs, disks, threads). */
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
  bottleneck: Bottleneck | null;
  saturationThroughput: Estimate | null;
  headroomRatio: number | null;
}

/** What doubling one resource would buy. */
export interface Upgrade {
  resource: string;
  /** What doubling means here: more servers, or the same ones twice as fast. */
  change: ResourceChange;
  saturationThroughput: number;
  /** 0.4 is 40% more throughput. */
  gainRatio: number;
  nextBottleneck: Bottleneck;
}

export interface WhatIfAnswer extends Forecast {
  resources: ResourceAnalysis[];
  /** Today, for comparison. */
  before: Forecast;
  /** Best first. */
  upgrades: Upgrade[];
  target?: { met: boolean | null; maxThroughput: number | null; replicasNeeded: number | null };
  warnings: Warning[];
}
