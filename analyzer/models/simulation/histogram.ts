import { clamp } from '../../../shared/arithmetic.js';

/** A bucket is the top bits of a float: 128 to each doubling, so under 0.8% wide. */
const DROPPED_BITS = 16;
const BUCKETS = 2 ** (31 - DROPPED_BITS);

const float = new Float32Array(1);
const bits = new Int32Array(float.buffer);

function bucketOf(seconds: number): number {
  float[0] = seconds;
  return bits[0]! >> DROPPED_BITS;
}

function lowerEdge(bucket: number): number {
  bits[0] = bucket << DROPPED_BITS;
  return float[0]!;
}

/** Percentiles of any number of times, in fixed memory. */
export class Histogram {
  private readonly counts = new Float64Array(BUCKETS);
  private total = 0;
  private zeros = 0;
  /** Of the times above 0. */
  private least = Infinity;
  private most = 0;

  add(seconds: number): void {
    this.total++;
    if (seconds === 0) {
      this.zeros++;
      return;
    }
    this.counts[bucketOf(seconds)]!++;
    if (seconds < this.least) this.least = seconds;
    if (seconds > this.most) this.most = seconds;
  }

  merge(other: Histogram): void {
    const last = bucketOf(other.most);
    for (let bucket = bucketOf(other.least); bucket <= last; bucket++)
      this.counts[bucket]! += other.counts[bucket]!;
    this.zeros += other.zeros;
    this.total += other.total;
    this.least = Math.min(this.least, other.least);
    this.most = Math.max(this.most, other.most);
  }

  /** Only when a time has been added. */
  percentile(percentile: number): number {
    let toPass = (this.total * percentile) / 100 - this.zeros;
    if (toPass <= 0) return 0;
    const last = bucketOf(this.most);
    let bucket = bucketOf(this.least);
    while (bucket < last && toPass > this.counts[bucket]!) toPass -= this.counts[bucket++]!;
    const width = lowerEdge(bucket + 1) - lowerEdge(bucket);
    const seconds = lowerEdge(bucket) + (width * toPass) / this.counts[bucket]!;
    return clamp(seconds, this.least, this.most);
  }
}
