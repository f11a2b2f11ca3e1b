import { ratio } from '../../../shared/arithmetic.js';
import { totalCompletions, type Interval, type ResourceUsage } from '../../../shared/interval.js';
import { trustedBusySeconds } from '../intervals/utilization.js';

/** What a block keeps of each resource, each as a rate: `busy` is the mean number of busy servers. */
const MEASURES = {
  busy: trustedBusySeconds,
  operations: (usage: ResourceUsage) => usage.operations,
  inFlight: (usage: ResourceUsage) => usage.inFlightSeconds,
  serviceBusy: (usage: ResourceUsage) => usage.serviceBusySeconds,
  poolBusy: (usage: ResourceUsage) =>
    usage.kind === 'thread' ? (usage.poolBusySeconds ?? usage.busySeconds) : null,
};
const MEASURE_NAMES = Object.keys(MEASURES) as Measure[];
const READERS = Object.values(MEASURES);

export type Measure = keyof typeof MEASURES;

/** Several intervals as one point of the fit. It is packed, since hundreds are kept for up to a thousand devices. */
export interface Block {
  time: number;
  seconds: number;
  throughput: number;
  classThroughputs: ReadonlyMap<string, number>;
  contextSwitchesPerSecond: number | null;
  responseSeconds: number | null;
  /** Each resource's place in `rates`. Neighbouring blocks share one map while the resources stay the same. */
  offsets: ReadonlyMap<string, number>;
  /** NaN where a measure is unknown. */
  rates: Float64Array;
}

function offsetsFor(ids: string[], previous?: Block): ReadonlyMap<string, number> {
  const known = previous?.offsets;
  if (known?.size === ids.length && ids.every((id) => known.has(id))) return known;
  return new Map(ids.map((id, index) => [id, index * MEASURE_NAMES.length]));
}

export function toBlock(interval: Interval, previous?: Block): Block {
  const { time, seconds, resources, responses } = interval;
  const offsets = offsetsFor(Object.keys(resources), previous);
  const rates = new Float64Array(offsets.size * MEASURE_NAMES.length);
  for (const [id, offset] of offsets) {
    const usage = resources[id];
    READERS.forEach((read, place) => {
      rates[offset + place] = ((usage && read(usage, seconds)) ?? NaN) / seconds;
    });
  }
  const counts = Object.entries(interval.completions ?? {});
  return {
    time,
    seconds,
    throughput: (totalCompletions(interval) ?? 0) / seconds,
    classThroughputs: new Map(counts.map(([name, count]) => [name, count / seconds])),
    contextSwitchesPerSecond: ratio(interval.signals?.contextSwitches, seconds),
    responseSeconds: ratio(responses?.sumSeconds, responses?.count),
    offsets,
    rates,
  };
}

/** NaN where the block lacks it. */
export function rateOf(block: Block, id: string, measure: Measure): number {
  const offset = block.offsets.get(id);
  return offset === undefined ? NaN : (block.rates[offset + MEASURE_NAMES.indexOf(measure)] ?? NaN);
}

export function blocksWith(blocks: readonly Block[], id: string, measure: Measure): readonly Block[] {
  const known = blocks.filter((block) => Number.isFinite(rateOf(block, id, measure)));
  return known.length === blocks.length ? blocks : known;
}

export function columnOf(blocks: readonly Block[], valueOf: (block: Block) => number): Float64Array {
  const column = new Float64Array(blocks.length);
  blocks.forEach((block, row) => (column[row] = valueOf(block)));
  return column;
}

/** The mean over time. */
export function meanOf(blocks: readonly Block[], valueOf: (block: Block) => number): number {
  let total = 0;
  let seconds = 0;
  for (const block of blocks) {
    total += valueOf(block) * block.seconds;
    seconds += block.seconds;
  }
  return seconds > 0 ? total / seconds : 0;
}

/** The given share of the blocks at each end of the order of `valueOf`. */
export function extremesOf(
  blocks: readonly Block[],
  share: number,
  valueOf: (block: Block) => number,
): { lowest: Block[]; highest: Block[] } {
  const sorted = blocks.toSorted((a, b) => valueOf(a) - valueOf(b));
  const count = Math.ceil(share * sorted.length);
  return { lowest: sorted.slice(0, count), highest: sorted.slice(-count) };
}

/** At most `count` of the items, evenly spread, with the last among them. */
export function thinned<Item>(items: readonly Item[], count: number): readonly Item[] {
  const stride = Math.ceil(items.length / count);
  return stride <= 1 ? items : items.filter((_, index) => (items.length - 1 - index) % stride === 0);
}

/** The most blocks x resources that one pass over all resources may read. */
const MAX_SAMPLED_RATES = 20_000;
const MIN_SAMPLED_BLOCKS = 40;

/** The blocks to use for work that is done for every resource: all of them, unless the host is large. */
export function sampleFor(blocks: readonly Block[], resources: number): readonly Block[] {
  return thinned(blocks, Math.max(MIN_SAMPLED_BLOCKS, MAX_SAMPLED_RATES / resources));
}
