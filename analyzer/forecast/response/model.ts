import type { ResourceAnalysis, ResponseCalibration } from '../../../shared/analysis.js';
import { clamp, sum, sumOf } from '../../../shared/arithmetic.js';
import { meanOfStage, meanResponse, type ResponseShape, type Stage } from './distribution.js';
import { Route } from './route.js';
import {
  holdsWholeRequest,
  isCeiling,
  serviceSecondsOf,
  sharesCpuQueue,
  stationsOf,
  waitAt,
  type Station,
} from './stations.js';

export type Calibration = Pick<
  ResponseCalibration,
  'delaySeconds' | 'scale' | 'waitScale' | 'waitScaleRange'
>;

/** No service time is taken to be steadier than this: a standard deviation of a third of the mean. */
const MIN_SERVICE_VARIANCE = 1 / 9;

/** Such as a database's hundred processes on a few CPUs: a request never waits longer for one than for a CPU. */
function isNeverSlower({ servers, limit, background }: Station, cpu: Station | undefined): boolean {
  return !!cpu && servers >= cpu.servers && limit >= cpu.limit && background <= cpu.background;
}

/** A service's response time at any load, from its resources. Open loads are here, and users in closed.ts. */
export class ResponseModel {
  /** Below the first resource's own limit where a pool's hold time stretches as the resources inside it fill. */
  readonly saturationThroughput: number;
  /** A request's time with no queueing, uncalibrated. */
  readonly unqueuedSeconds: number;
  /** The calibrated time with no queueing. */
  readonly service: ResponseShape;
  /** What the calibration multiplies every wait by. */
  readonly waitFactor: number;
  /** One for each resource that shares the CPU's queue and may be the slowest, which then counts. */
  readonly routes: readonly Route[];
  private readonly ceilings: readonly Station[];

  /** @param resources With the first to saturate first. */
  constructor(
    readonly resources: readonly ResourceAnalysis[],
    readonly calibration: Calibration | null = null,
  ) {
    const { delaySeconds = 0, scale = 1, waitScale = 1 } = calibration ?? {};
    const serviceSeconds = serviceSecondsOf(resources);
    // Waits are (1 + variance) / 2 of those of exponential times (Allen 1978), so they tell the variance.
    const phases = 1 / clamp(2 * waitScale - 1, MIN_SERVICE_VARIANCE, 1);
    this.unqueuedSeconds = sum(serviceSeconds);
    this.waitFactor = scale * waitScale;
    this.service = {
      fixedSeconds: delaySeconds,
      stages: serviceSeconds.map((seconds) => ({ probability: 1, seconds: scale * seconds, phases })),
    };

    const stations = stationsOf(resources);
    const having = (test: (resource: ResourceAnalysis) => boolean): Station[] =>
      stations.filter(({ resource }) => test(resource));
    const [cpu] = having(({ kind }) => kind === 'cpu');
    const processors = having(sharesCpuQueue).filter((each) => each === cpu || !isNeverSlower(each, cpu));
    const others = having((each) => !sharesCpuQueue(each) && !isCeiling(each) && !holdsWholeRequest(each));
    const [tightestPool] = having(holdsWholeRequest);
    const queueSets = processors.length > 0 ? processors.map((each) => [each, ...others]) : [others];
    this.routes = queueSets.map((queues) => new Route(queues, tightestPool, this.unqueuedSeconds));
    this.ceilings = having(isCeiling);
    this.saturationThroughput = Math.min(
      resources[0]?.saturationThroughput ?? Infinity,
      ...this.routes.map(({ limit }) => limit),
    );
  }

  /** The uncalibrated waits at a throughput below saturation. */
  waits(throughput: number): { queues: Stage[]; ceilings: Stage[] } {
    const slower = (one: Stage[], other: Stage[]): Stage[] =>
      sumOf(other, meanOfStage) > sumOf(one, meanOfStage) ? other : one;
    return {
      queues: this.routes.map((route) => route.waits(throughput)).reduce(slower),
      ceilings: this.ceilings.map((ceiling) => waitAt(ceiling, throughput)),
    };
  }

  /** The mean of those waits; Infinity in an overload. */
  waitSeconds(throughput: number): number {
    if (throughput >= this.saturationThroughput) return Infinity;
    const { queues, ceilings } = this.waits(throughput);
    return sumOf([...queues, ...ceilings], meanOfStage);
  }

  /** The mean response time under random arrivals; Infinity in an overload. */
  meanSeconds(throughput: number): number {
    return meanResponse(this.service) + this.waitFactor * this.waitSeconds(throughput);
  }

  /** The response time under random arrivals; null in an overload. */
  open(throughput: number): ResponseShape | null {
    if (throughput >= this.saturationThroughput) return null;
    const { queues, ceilings } = this.waits(throughput);
    const waits = [...queues, ...ceilings].map((wait) => ({
      ...wait,
      seconds: wait.seconds * this.waitFactor,
    }));
    return { ...this.service, stages: [...this.service.stages, ...waits] };
  }
}
