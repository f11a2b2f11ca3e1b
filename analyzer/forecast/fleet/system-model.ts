import type { Estimate } from '../../../shared/analysis.js';
import { sumOf } from '../../../shared/arithmetic.js';
import { scaleEstimate } from '../../../shared/estimate.js';
import type { SystemForecast, TieredSystem } from '../../../shared/fleet.js';
import type { LatencyTarget } from '../../../shared/what-if.js';
import { headroomOf } from '../analysis/bottleneck.js';
import { least, lowestBy } from './estimates.js';
import type { GroupModel } from './group-model.js';
import { responseTimesAt, type ResponseModel } from './response-model.js';

export interface TierModel {
  name: string;
  /** The tier's throughput for each unit of the front door's. */
  visits: number;
  model: GroupModel;
}

/** Tiers that a request visits one after another. */
export class SystemModel implements ResponseModel {
  readonly saturation: Estimate | null;
  /** Each with the front door's throughput at which it saturates. */
  private readonly tiers: (TierModel & { limit: Estimate })[];

  /** @param delaySeconds Time that a request spends in none of the tiers' resources. */
  constructor(
    tiers: readonly TierModel[],
    private readonly delaySeconds = 0,
  ) {
    this.tiers = tiers.flatMap((tier) => {
      const { model, visits } = tier;
      return model.saturation && visits > 0
        ? { ...tier, limit: scaleEstimate(model.saturation, 1 / visits) }
        : [];
    });
    this.saturation = least(this.tiers.map(({ limit }) => limit));
  }

  /** Means add up. So do the variances of independent visits, and with them the squares of a percentile's distance from the mean. */
  secondsAt(throughput: number, percentile?: number): number {
    const times = this.tiers.map(({ model, visits }) => {
      const mean = model.secondsAt(throughput * visits);
      return {
        visits,
        mean,
        distance: percentile ? model.secondsAt(throughput * visits, percentile) - mean : 0,
      };
    });
    const mean = this.delaySeconds + sumOf(times, (time) => time.visits * time.mean);
    if (!Number.isFinite(mean)) return Infinity;
    const squares = sumOf(times, ({ visits, distance }) => visits * distance * Math.abs(distance));
    return Math.max(this.delaySeconds, mean + Math.sign(squares) * Math.sqrt(Math.abs(squares)));
  }

  /** What the front door's measured response time holds beyond this model's. */
  unexplainedSeconds({ measuredResponseSeconds, meanThroughput }: TieredSystem): number {
    return Math.max(0, (measuredResponseSeconds ?? 0) - this.secondsAt(meanThroughput ?? 0));
  }

  /** A tier's part of the system's target: every tier may slow down by the same factor. 0 when no time is left. */
  targetOf(tier: GroupModel, { responseSeconds, percentile }: LatencyTarget): LatencyTarget {
    const slowdown =
      (responseSeconds - this.delaySeconds) / (this.secondsAt(0, percentile) - this.delaySeconds);
    return { responseSeconds: slowdown > 0 ? slowdown * tier.secondsAt(0, percentile) : 0, percentile };
  }

  forecast(arrivalRate: number | null): SystemForecast {
    const { saturation } = this;
    const first = lowestBy(this.tiers, ({ limit }) => limit.estimate);
    const bottleneck = first?.model.forecast(null).bottleneck;
    const isKnown = saturation && arrivalRate !== null;
    return {
      stable: isKnown ? arrivalRate < saturation.estimate : null,
      arrivalRate,
      throughput: isKnown ? Math.min(arrivalRate, saturation.estimate) : null,
      responseSeconds: isKnown ? responseTimesAt(this, arrivalRate) : null,
      bottleneck: first && bottleneck ? { tier: first.name, ...bottleneck } : null,
      saturationThroughput: saturation,
      headroomRatio: headroomOf(arrivalRate, saturation),
    };
  }
}
