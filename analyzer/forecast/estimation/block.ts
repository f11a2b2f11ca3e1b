import { ratio } from '../../../shared/arithmetic.js';
import { totalCompletions, type Interval, type ResourceUsage } from '../../../shared/interval.js';
import { isProcessor, trustedBusySeconds } from '../intervals/utilization.js';

/** What a block keeps of each resource, each as a rate: `busy` is the mean number of busy servers. */
const MEASURES = {
  // A pool's own count only: limits/pool-model.ts works out the rest from `inFlight`.
  busy: (usage: ResourceUsage, seconds: number) =>
    usage.kind === 'pool' ? usage.busySeconds : trustedBusySeconds(usage, seconds),
  operations: (usage: ResourceUsage) => usage.operations,
  inFlight: (usage: ResourceUsage) => usage.inFlightSeconds,
  serviceBusy: (usage: ResourceUsage) => usage.serviceBusySeconds,
  otherServicesBusy: (usage: ResourceUsage) => usage.otherServicesBusySeconds,
  poolBusy: (usage: ResourceUsage) =>
    usage.kind === 'thread' ? (usage.poolBusySeconds ?? usage.busySeconds) : null,
  switches: (usage: ResourceUsage) => usage.voluntarySwitches,
};
const MEASURE_NAMES = Object.keys(MEASURES) as Measure[];
const PROCESSOR_READERS = Object.values(MEASURES);
/** The later measures are of CPU time. */
const DEVICE_READERS = PROCESSOR_READERS.slice(0, MEASURE_NAMES.indexOf('serviceBusy'));

export type Measure = keyof typeof MEASURES;

/** Where a resource's rates lie in a block, and what they are. */
type Layout = ReadonlyMap<string, { offset: number; readers: typeof PROCESSOR_READERS }>;

/** Several intervals as one point of the fit. It is packed, since hundreds are kept for up to a thousand devices. */
export interface Block {
  time: number;
  seconds: number;
  throughput: number;
  classThroughputs: ReadonlyMap<string, number>;
  contextSwitchesPerSecond: number | null;
  responseSeconds: number | null;
  /** The mean number of requests in progress, from point samples. */
  inFlight: number | null;
  /** Neighbouring blocks share one while the resources stay the same. */
  layout: Layout;
  /** NaN where a measure is unknown. */
  rates: Float64Array;
}

function layoutFor(resources: Interval['resources'], previous?: Block): Pick<Block, 'layout' | 'rates'> {
  const usages = Object.entries(resources);
  if (previous?.layout.size === usages.length && usages.every(([id]) => previous.layout.has(id))) {
    return { layout: previous.layout, rates: new Float64Array(previous.rates.length) };
  }
  let length = 0;
  const places = usages.map(([id, { kind }]) => {
    const readers = isProcessor(kind) ? PROCESSOR_READERS : DEVICE_READERS;
    length += readers.length;
    return [id, { offset: length - readers.length, readers }] as const;
  });
  return { layout: new Map(places), rates: new Float64Array(length) };
}

export function toBlock(interval: Interval, previous?: Block): Block {
  const { time, seconds, resources, responses, signals } = interval;
  const { layout, rates } = layoutFor(resources, previous);
  for (const [id, { offset, readers }] of layout) {
    const usage = resources[id];
    readers.forEach((read, place) => {
      rates[offset + place] = ((usage && read(usage, seconds)) ?? NaN) / seconds;
    });
  }
  const counts = Object.entries(interval.completions ?? {});
  return {
    time,
    seconds,
    throughput: (totalCompletions(interval) ?? 0) / seconds,
    classThroughputs: new Map(counts.map(([name, count]) => [name, count / seconds])),
    contextSwitchesPerSecond: ratio(signals?.contextSwitches, seconds),
    responseSeconds: ratio(responses?.sumSeconds, responses?.count),
    inFlight: ratio(signals?.inFlightSeconds, seconds),
    layout,
    rates,
  };
}

/** NaN where the block lacks it. */
export function rateOf(block: Block, id: string, measure: Measure): number {
  const [found, place] = [block.layout.get(id), MEASURE_NAMES.indexOf(measure)];
  return found && place < found.readers.length ? (block.rates[found.offset + place] ?? NaN) : NaN;
}

/** NaN where the application reported none. */
export function responseSecondsOf(block: Block): number {
  return block.responseSeconds ?? NaN;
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
