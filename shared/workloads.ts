import type { Analysis, Bottleneck, Estimate } from './analysis.js';
import type { TodaysLoad } from './fleet.js';
import type { Warning } from './warning.js';
import type { WhatIfAnswer } from './what-if.js';

export interface ContainerAnalysis {
  name: string;
  /** CPU seconds per request. */
  demandSeconds: number | null;
  backgroundCores: number | null;
  requestCores: number | null;
  limitCores: number | null;
  /** The share of the limit's periods in which it was stopped, at the busiest times. */
  throttledRatio: number | null;
}

export interface AutoscalerAnalysis {
  name: string;
  minReplicas: number;
  maxReplicas: number;
  /** A share of the CPU request; null when it scales on something else. */
  targetUtilization: number | null;
  /** At maxReplicas. */
  saturationThroughput: Estimate;
  /** False when a pod saturates before the autoscaler acts; null when it does not go by CPU alone. */
  scalesInTime: boolean | null;
}

/** Autoscaler settings that hold each pod at one load, from the quietest hour to the peak. */
export interface Advice {
  targetThroughputPerPod: number;
  /** The CPU that a pod uses at that load. */
  targetCores: number;
  /** The same as a share of the pod's CPU request; null when a container has none. */
  targetUtilization: number | null;
  minReplicas: number;
  maxReplicas: number;
  /** How each figure came about, in sentences. */
  reasons: string[];
}

export interface Release {
  id: string;
  /** When its pods served, within the range. */
  from: number;
  to: number;
  /** CPU seconds per request, over all containers; null with too little data after warm-up. */
  demandSeconds: Estimate | null;
}

/** At today's replicas, unless the question names others. */
export interface WorkloadAnswer extends WhatIfAnswer {
  /** To carry the asked load within the safe share. */
  replicasNeeded: number | null;
}

export interface Workload {
  /** NAMESPACE/NAME */
  id: string;
  kind: string;
  /** The counter that was read. */
  completions: string;
  /** PromQL for its requests per second, all pods together. */
  throughputQuery: string;
  /** Ready at the end of the range. */
  replicas: number;
  /** Of all pods together. */
  throughput: number;
  containers: ContainerAnalysis[];
  bottleneck: Bottleneck;
  podSaturationThroughput: Estimate;
  /** At today's replicas. */
  saturationThroughput: Estimate;
  /** A limit that is not measured may come first. */
  saturationIsUpperBound: boolean;
  /** At the autoscaler's most replicas if it can act in time, else at today's. */
  headroomRatio: number;
  autoscaler: AutoscalerAnalysis | null;
  /** Null for a DaemonSet, and when no load meets the latency target. */
  advice: Advice | null;
  /** Oldest first. */
  releases: Release[];
  /** The first part of each pod's life, which was left out. */
  warmUpSeconds: number;
  /** The release that the figures are of: the newest, unless that is too new. */
  release: string;
  /** Its mean warm pod. */
  pod: Analysis;
  whatIf: WorkloadAnswer | null;
  warnings: Warning[];
}

export interface SkippedWorkload {
  id: string;
  reason: string;
}

/** What `workloads --json` prints. */
export interface WorkloadsResult {
  from: number;
  to: number;
  stepSeconds: number;
  today: TodaysLoad;
  safeShare: number;
  /** The least headroom comes first. */
  workloads: Workload[];
  skipped: SkippedWorkload[];
  /** About the reading. Each workload has its own as well. */
  warnings: Warning[];
}
