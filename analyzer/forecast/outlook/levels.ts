import type { ThroughputPoint } from '../../../shared/outlook.js';
import { lowMedian, MAD_TO_DEVIATION, mean } from '../../../shared/statistics.js';

const SLOT_SECONDS = 300;
// Each reaches a little past a whole number of steps, to allow for jitter.
const NEAR_SECONDS = 660;
const QUARTER_HOUR_SECONDS = 960;
const HALF_HOUR_SECONDS = 1860;

/** Columns rather than objects: 90 days are 26,000 slots, and the daemon has little memory to spare. */
export interface Slots {
  times: Float64Array;
  throughputs: Float64Array;
  /** The load that the service bore around each time, without brief spikes and noise. */
  levels: Float64Array;
}

/** Finer points become five-minute means, so that the input's step does not change the peak. */
function slotsOf(points: readonly ThroughputPoint[]): Omit<Slots, 'levels'> {
  const times = new Float64Array(points.length);
  const throughputs = new Float64Array(points.length);
  let slot = -1;
  let slotNumber = NaN;
  let count = 0;
  for (const { time, throughput } of points) {
    // Half a minute on, so that points which end near a slot's edge fall on one side of it.
    const number = Math.ceil((time - 30) / SLOT_SECONDS);
    if (number !== slotNumber) {
      slot++;
      slotNumber = number;
      count = 0;
    }
    times[slot] = time;
    throughputs[slot]! += (throughput - throughputs[slot]!) / ++count;
  }
  return { times: times.subarray(0, slot + 1), throughputs: throughputs.subarray(0, slot + 1) };
}

/** The slots within `seconds` of one, as a window that slides forward. */
class Neighbours {
  first = 0;
  end = 0;

  constructor(
    private readonly times: Float64Array,
    private readonly seconds: number,
  ) {}

  moveTo(index: number): this {
    const { times, seconds } = this;
    while (times[index]! - times[this.first]! > seconds) this.first++;
    while (this.end < times.length && times[this.end]! - times[index]! <= seconds) this.end++;
    return this;
  }

  mean(values: Float64Array): number {
    let total = 0;
    for (let slot = this.first; slot < this.end; slot++) total += values[slot]!;
    return total / (this.end - this.first);
  }

  /** By counting, since sorting a copy of these few values for every slot would be most of an outlook's time. */
  lowMedian(values: Float64Array): number {
    let median = Infinity;
    for (let slot = this.first; slot < this.end; slot++) {
      let atOrBelow = 0;
      for (let other = this.first; other < this.end; other++)
        if (values[other]! <= values[slot]!) atOrBelow++;
      if (2 * atOrBelow >= this.end - this.first) median = Math.min(median, values[slot]!);
    }
    return median;
  }
}

/** A busy slot's standard deviation as a share, from its distance to the mean of its two neighbours. */
function noiseRatio(values: Float64Array): number {
  const average = mean(values);
  const distances = new Float64Array(values.length);
  let count = 0;
  for (let i = 1; i < values.length - 1; i++) {
    const expected = (values[i - 1]! + values[i + 1]!) / 2;
    if (expected > average) distances[count++] = Math.abs(values[i]! / expected - 1);
  }
  return count > 0 ? (MAD_TO_DEVIATION * lowMedian(distances.subarray(0, count))) / Math.sqrt(1.5) : 0;
}

/**
 * A slot's level is the mean of the hour around it. A shorter rush counts too, if it holds for a quarter of an
 * hour and as far as it stands clear of the noise: the highest of many noisy values would overstate the load.
 */
export function levelsOf(sortedPoints: readonly ThroughputPoint[]): Slots {
  const { times, throughputs } = slotsOf(sortedPoints);
  const near = new Neighbours(times, NEAR_SECONDS);
  const quarterHour = new Neighbours(times, QUARTER_HOUR_SECONDS);
  const halfHour = new Neighbours(times, HALF_HOUR_SECONDS);
  const held = throughputs.map((_, index) => {
    near.moveTo(index);
    return (near.end - near.first >= 3 ? near : quarterHour.moveTo(index)).lowMedian(throughputs);
  });
  const clearShare = 1 / (1 + noiseRatio(throughputs));
  const levels = held.map((level, index) => Math.max(halfHour.moveTo(index).mean(held), level * clearShare));
  return { times, throughputs, levels };
}
