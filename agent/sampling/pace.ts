import { totalCompletions, type Interval } from '../../shared/interval.js';
import { LEAST_STEP } from './refresh-pace.js';
import type { NamedSample } from './sample.js';

/** Five minutes on the defaults. By then the estimator's blocks have grown to about three samples each. */
const CALM_SAMPLES = 60;

/** Whether a point sample found a request in progress. A mean of such samples needs all that it can get. */
function hasPointSamples({ signals, resources }: Interval): boolean {
  return (
    Boolean(signals?.inFlightSeconds) ||
    Object.values(resources).some(({ pool, busySeconds }) => pool?.isSampled && busySeconds)
  );
}

/**
 * Decides which services sit out a tick. A running total loses nothing by being read less often, so a service
 * that has long shown nothing else, and no warning, is calm. The calm ones are read together, in one wake-up.
 */
export class SamplingPace {
  private readonly streaks = new Map<string, { samples: number; wasSilent: boolean }>();
  private readonly calm = new Set<string>();
  private ticks = 0;

  constructor(private readonly ticksPerCalmSample: number) {}

  /** Returns the services that are not sampled at this tick. */
  nextTick(): ReadonlySet<string> {
    return new Set(this.ticks++ % this.ticksPerCalmSample === 0 ? [] : this.calm);
  }

  /** Returns the most ticks that lie between this sample and either of its neighbours. */
  note({ name, interval, warnings }: NamedSample): number {
    const { samples = 0, wasSilent = false } = this.streaks.get(name) ?? {};
    const count = interval && totalCompletions(interval);
    // A large step after silence may be a counter that is refreshed slowly, which only close polls can show.
    const isCalm =
      interval !== null &&
      count !== null &&
      warnings.length === 0 &&
      !(wasSilent && count >= LEAST_STEP) &&
      !hasPointSamples(interval);
    const streak = { samples: isCalm ? samples + 1 : 0, wasSilent: count === 0 };
    this.streaks.set(name, streak);
    if (streak.samples >= CALM_SAMPLES) this.calm.add(name);
    else this.calm.delete(name);
    return Math.max(samples, streak.samples) >= CALM_SAMPLES ? this.ticksPerCalmSample : 1;
  }
}
