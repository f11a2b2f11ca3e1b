import { sumOf } from '../../../shared/arithmetic.js';
import { meanOf, type Block } from '../estimation/block.js';

/** The standard error at which a mean of sampled counts is good enough to stand as a response time. */
const MAX_RELATIVE_ERROR = 0.15;
const MIN_SAMPLED_BLOCKS = 4;

/** Several blocks of like load as one, whose response time is requests in flight over throughput (Little, 1961). */
function byLittlesLaw(group: readonly Block[]): Block[] {
  const throughput = meanOf(group, (block) => block.throughput);
  const responseSeconds = meanOf(group, (block) => block.inFlight ?? 0) / throughput;
  const seconds = sumOf(group, (block) => block.seconds);
  const classThroughputs = new Map<string, number>();
  for (const name of new Set(group.flatMap((block) => [...block.classThroughputs.keys()]))) {
    classThroughputs.set(
      name,
      meanOf(group, (block) => block.classThroughputs.get(name) ?? 0),
    );
  }
  return group.slice(-1).map((last) => ({ ...last, seconds, throughput, classThroughputs, responseSeconds }));
}

/** Point samples are noisy, so as many blocks are taken together as their scatter calls for. */
function fromRequestsInFlight(blocks: readonly Block[]): Block[] {
  const sampled = blocks.filter((block) => block.inFlight !== null && block.throughput > 0);
  const mean = meanOf(sampled, (block) => block.inFlight ?? 0);
  const meanSeconds = mean / meanOf(sampled, (block) => block.throughput);
  const variance = meanOf(sampled, (block) => ((block.inFlight ?? 0) - meanSeconds * block.throughput) ** 2);
  const size = Math.max(1, Math.ceil(variance / (MAX_RELATIVE_ERROR * mean) ** 2));
  if (sampled.length < MIN_SAMPLED_BLOCKS || !(size <= sampled.length)) return [];

  const count = Math.floor(sampled.length / size);
  const ordered = size === 1 ? sampled : sampled.toSorted((a, b) => a.throughput - b.throughput);
  const edge = (group: number): number => Math.round((group * ordered.length) / count);
  return Array.from({ length: count }, (_, group) =>
    byLittlesLaw(ordered.slice(edge(group), edge(group + 1))),
  ).flat();
}

/** A mean of 0 is a clock too coarse for the requests, as in a log that counts milliseconds. */
export function isTimed({ responseSeconds, throughput }: Block): boolean {
  return (responseSeconds ?? 0) > 0 && throughput > 0;
}

/** The blocks that have a response time: as the application reported it or, failing that, from requests in flight. */
export function timedBlocks(blocks: readonly Block[]): Block[] {
  return blocks.some(isTimed) ? blocks.filter(isTimed) : fromRequestsInFlight(blocks).filter(isTimed);
}
