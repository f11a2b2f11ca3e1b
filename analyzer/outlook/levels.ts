import type { ThroughputPoint } from '../../shared/outlook.js';
import { lowMedian, MAD_TO_DEVIATION, mean } from './statistics.js';

const SLOT_SECONDS = 300;
// Each reaches a little past a whole number of steps, to allow for jitter.
const NEAR_SECONDS = 660;
const QUARTER_HOUR_SECONDS = 960;
const HALF_HOUR_SECONDS = 1860;

export interface Slot extends ThroughputPoint {
  /** The load that the service bore around this time, without brief spikes and noise. */
  level: number;
}

/** Finer points become five-minute means, so that the input's step does not change the peak. */
function slotsOf(points: readonly ThroughputPoint[]): Slot[] {
  const slots: Slot[] = [];
  let slotNumber = NaN;
  let count = 0;
  for (const { time, throughput } of points) {
    // Half a minute on, so that points which end near a slot's edge fall on one side of it.
    const number = Math.ceil((time - 30) / SLOT_SECONDS);
    if (number !== slotNumber) {
      slots.push({ time, throughput: 0, level: 0 });
      slotNumber = number;
      count = 0;
    }
    const slot = slots.at(-1)!;
    slot.time = time;
    slot.throughput += (throughput - slot.throughput) / ++count;
  }
  return slots;
}

/** The values of the slots within `seconds` of one. */
function around(slots: readonly Slot[], values: readonly number[], index: number, seconds: number): number[] {
  const { time } = slots[index]!;
  let first = index;
  let last = index;
  while (first > 0 && time - slots[first - 1]!.time <= seconds) first--;
  while (last < slots.length - 1 && slots[last + 1]!.time - time <= seconds) last++;
  return values.slice(first, last + 1);
}

/** A busy slot's standard deviation as a share, from its distance to the mean of its two neighbours. */
function noiseRatio(values: readonly number[]): number {
  const average = mean(values);
  const distances: number[] = [];
  for (let i = 1; i < values.length - 1; i++) {
    const expected = (values[i - 1]! + values[i + 1]!) / 2;
    if (expected > average) distances.push(Math.abs(values[i]! / expected - 1));
  }
  return distances.length > 0 ? (MAD_TO_DEVIATION * lowMedian(distances)) / Math.sqrt(1.5) : 0;
}

/**
 * A slot's level is the mean of the hour around it. A shorter rush counts too, if it holds for a quarter of an
 * hour and as far as it stands clear of the noise: the highest of many noisy values would overstate the load.
 */
export function levelsOf(sortedPoints: readonly ThroughputPoint[]): Slot[] {
  const slots = slotsOf(sortedPoints);
  const values = slots.map(({ throughput }) => throughput);
  const held = values.map((_, index) => {
    const near = around(slots, values, index, NEAR_SECONDS);
    return lowMedian(near.length >= 3 ? near : around(slots, values, index, QUARTER_HOUR_SECONDS));
  });
  const clearShare = 1 / (1 + noiseRatio(values));
  slots.forEach((slot, index) => {
    slot.level = Math.max(mean(around(slots, held, index, HALF_HOUR_SECONDS)), held[index]! * clearShare);
  });
  return slots;
}
