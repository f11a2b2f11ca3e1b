import type { Capacities } from '../../../shared/capacity.js';
import type { Interval } from '../../../shared/interval.js';
import type { StepValues } from '../../../shared/step-values.js';
import type { Warning } from '../../../shared/warning.js';

/** A container of the mean warm pod. Its series run over the steps of the timeline. */
export interface ContainerInput {
  name: string;
  requestCores: number | null;
  limitCores: number | null;
  limitBytes: number | null;
  cores: StepValues;
  /** The share of the limit's periods in which it was stopped. */
  throttledRatios: StepValues;
  workingSetBytes: StepValues;
}

/** The CPUs of the nodes that a release runs on. */
export interface NodeRoom {
  allocatableCores: number;
  /** What other work leaves to each pod, on the node where that is least. */
  podCores: number;
}

/** A ReplicaSet or a controller revision. */
export interface ReleaseSeries {
  id: string;
  from: number;
  to: number;
  /** The mean warm pod: `cpu` is all its containers, and `cpu-quota:NAME` each one that has a limit. */
  intervals: Interval[];
  capacities: Capacities;
  containers: ContainerInput[];
  /** Requests per second of that pod in each step. */
  podThroughputs: StepValues;
  nodeRoom: NodeRoom | null;
  warmUpSeconds: number;
  /** Its oldest pods may still have been warming up. */
  isStillWarming: boolean;
}

export interface AutoscalerInput {
  name: string;
  minReplicas: number;
  maxReplicas: number;
  /** A share of the request, or CPUs per pod. It may be for one container alone. */
  cpuTarget: { utilization?: number; cores?: number; container?: string } | null;
  /** It also scales on something that may follow load, such as a queue or a request rate. */
  hasOtherTargets: boolean;
}

export interface WorkloadInput {
  id: string;
  kind: string;
  completions: string;
  throughputQuery: string;
  replicas: number;
  /** Requests per second of all pods together, warm or not. */
  throughputs: StepValues;
  /** The busiest pod's load over the mean pod's; null when unknown. */
  imbalanceRatio: number | null;
  autoscaler: AutoscalerInput | null;
  /** Oldest first. */
  releases: ReleaseSeries[];
  /** What reading it showed. */
  warnings: Warning[];
}
