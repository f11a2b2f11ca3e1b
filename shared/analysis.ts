import type { PoolFacts, ResourceKind } from './interval.js';
import type { Warning } from './warning.js';

/** The span that stands for the present, or for a peak, unless another is asked for. */
export const DEFAULT_WINDOW_SECONDS = 300;

/** An estimate with its 90% interval. */
export interface Estimate {
  estimate: number;
  low: number;
  high: number;
}

/** `regression` separates background from demand; `demand-law` is busy time over completions. */
export type EstimatorMethod = 'regression' | 'demand-law';

export interface EvidencePoint {
  throughput: number;
  utilization: number;
}

/** The model of a resource is the line from backgroundUtilization at no load to 1 at saturationThroughput. */
export interface ResourceAnalysis {
  id: string;
  kind: ResourceKind;
  label?: string;
  servers: number;
  pool?: PoolFacts;
  /** Operations per second: I/Os, packets. */
  throughput: number | null;
  /** Of its whole capacity. */
  utilization: number | null;
  /** The part that does not grow with throughput. */
  backgroundUtilization: number | null;
  visitRatio: number | null;
  serviceTimeSeconds: number | null;
  /** Server-seconds per completion, at the current mix. For a pool, the time held when nothing queues. */
  demandSeconds: number | null;
  /** The 90% interval of demandSeconds. */
  demandRange?: { low: number; high: number };
  /** Of the classes whose share varied enough to tell them apart. */
  classDemandSeconds?: Record<string, number>;
  /** The standard error of each. */
  classDemandErrorSeconds?: Record<string, number>;
  bytesPerRequest?: number;
  saturationThroughput: number | null;
  /** The 90% interval of saturationThroughput. */
  saturationRange?: { low: number; high: number };
  /** It may take more: a disk judged on busy time, a pool of unknown size, a lock that may be released. */
  saturationIsLowerBound?: boolean;
  /** A hidden limit whose signs may also be those of a slowdown with no limit. */
  isUnconfirmed?: boolean;
  /** Takes the place of saturationThroughput for a disk that has shown it serves I/Os in parallel. */
  minimumSaturationThroughput?: number;
  limitDeclared?: boolean;
  /** The share of the servers' time that the hypervisor takes. */
  stolenRatio?: number;
  method?: EstimatorMethod;
  /** What the line was fitted to. */
  evidence?: EvidencePoint[];
}

export interface Bottleneck {
  id: string;
  kind: ResourceKind;
  label?: string;
}

/** How the bottleneck's demand was found, and from what. */
export interface EstimatorSummary {
  method: EstimatorMethod;
  lowestThroughput: number;
  highestThroughput: number;
  observedSeconds: number;
}

/** A lasting change in what a request costs, as after a deploy. */
export interface DemandStep {
  resource: string;
  time: number;
  /** 0.3 is a rise of 30%. */
  changeRatio: number;
}

/** How the response-time model is tied to the times that the application reports. */
export interface ResponseCalibration {
  /** Time that a request spends outside the measured resources: remote calls, locks. */
  delaySeconds: number;
  /** Multiplies the model's time when requests finish sooner than their demands add up to. */
  scale: number;
  /** Multiplies waits on top of `scale`: 1 for exponential service times, 0.5 for constant ones. */
  waitScale?: number;
  /** The 90% interval of waitScale. */
  waitScaleRange?: { low: number; high: number };
  /** The application's mean in the current window. */
  measuredSeconds: number | null;
  /** The calibrated model over that mean, less 1. */
  errorRatio: number | null;
}

/** The answer. It is plain JSON, and holds all that a what-if question needs. */
export interface Analysis {
  /** The end of the window, in seconds since 1970; null for an empty one. */
  time: number | null;
  windowSeconds: number;
  throughput: number | null;
  /** `serviceSeconds` is the execution time per request, where the server itself reports it. */
  classes: { name: string; throughput: number; serviceSeconds?: number }[];
  /** The class shares at which demands and saturation are stated. */
  mix: Record<string, number>;
  /** The first to saturate comes first; those with no known limit follow, busiest first. */
  resources: ResourceAnalysis[];
  bottleneck: Bottleneck | null;
  saturationThroughput: Estimate | null;
  /** Nothing shows that the bottleneck is what stops the service: an unmeasured limit may come first. */
  saturationIsUpperBound?: boolean;
  headroomRatio: number | null;
  minimumResponseSeconds: number | null;
  responseSeconds: number | null;
  /** The 90% interval of responseSeconds; `high` is null where the load may already be too much. */
  responseRange?: { low: number; high: number | null };
  calibration: ResponseCalibration | null;
  estimator: EstimatorSummary | null;
  demandStep: DemandStep | null;
  /** The saturation throughput of the `hidden` resource, if there is one. */
  hiddenLimitThroughput: number | null;
  warnings: Warning[];
}
