import type { EvidencePoint } from '../../../shared/analysis.js';
import { ratio } from '../../../shared/arithmetic.js';
import type { ResourceUsage } from '../../../shared/interval.js';
import { weightedMean } from '../../../shared/statistics.js';
import { hasFixedLimit, isProcessor } from '../intervals/utilization.js';
import { slopeFactorForBend } from './bend.js';
import {
  blocksWith,
  columnOf,
  meanOf,
  rateOf,
  sampleFor,
  thinned,
  type Block,
  type Measure,
} from './block.js';
import { addLines, fitDemandLine, type DemandLine } from './demand-line.js';
import { designFor, type LoadDesign } from './load-design.js';
import { showsParallelism } from './parallel-disk.js';
import { threadsShareLoad } from './thread-group.js';

export interface ResourceModel {
  /** Busy servers; null when the resource has no known capacity. */
  busy: DemandLine | null;
  /** The service's own part of a CPU's, where that was fitted apart. */
  serviceBusy: DemandLine | null;
  /** Turns the line about its centre, for a demand that changes with load. */
  slopeFactor: number;
  operations: DemandLine | null;
  /** The line is of a group of like threads, not of its busiest one. */
  isThreadGroup: boolean;
  isParallel: boolean;
  /** The share of a CPU's busy time that was not the service's own; null when that is unknown. */
  foreignShare: number | null;
  /** With busy servers in place of utilization. */
  evidence: EvidencePoint[] | null;
}

export interface DemandModel {
  design: LoadDesign;
  resources: ReadonlyMap<string, ResourceModel>;
}

/** Only the busiest resources get the robust fit, the bend and evidence. The rest get plain least squares. */
const FULLY_FITTED_RESOURCES = 16;
const MIN_FULLY_FITTED_UTILIZATION = 0.002;
const MAX_EVIDENCE_POINTS = 120;
/** The share of the blocks that must have the service's own CPU time for it to be fitted apart. */
const MIN_SERVICE_COVERAGE = 0.8;

function evidenceOf({ blocks }: LoadDesign, id: string, measure: Measure): EvidencePoint[] {
  const sorted = blocks.toSorted((a, b) => a.throughput - b.throughput);
  return thinned(sorted, MAX_EVIDENCE_POINTS).map((block) => ({
    throughput: block.throughput,
    utilization: rateOf(block, id, measure),
  }));
}

function foreignShareOf(allBlocks: readonly Block[], id: string): number | null {
  const blocks = blocksWith(allBlocks, id, 'serviceBusy');
  const mean = (measure: Measure): number => meanOf(blocks, (block) => rateOf(block, id, measure));
  const ownShare = ratio(mean('serviceBusy'), mean('busy'));
  return ownShare === null ? null : Math.max(0, 1 - ownShare);
}

/**
 * One line for the service's own CPU time and one for the rest of the host's. Other work that falls as load
 * rises then cannot lower the demand below what the service itself was seen to use.
 */
function fitApart(whole: LoadDesign, id: string): { own: DemandLine; rest: DemandLine } | null {
  const blocks = blocksWith(blocksWith(whole.blocks, id, 'busy'), id, 'serviceBusy');
  if (blocks.length < MIN_SERVICE_COVERAGE * whole.blocks.length) return null;
  const design = blocks === whole.blocks ? whole : designFor(blocks);
  const own = columnOf(blocks, (block) => rateOf(block, id, 'serviceBusy'));
  const rest = columnOf(blocks, (block) => rateOf(block, id, 'busy') - rateOf(block, id, 'serviceBusy'));
  if (!design.hasSlope || weightedMean(own, design.weights) <= 0) return null;
  return { own: fitDemandLine(design, own), rest: fitDemandLine(design, rest) };
}

function fitResource(whole: LoadDesign, id: string, usage: ResourceUsage, isFullFit: boolean): ResourceModel {
  const fit = (measure: Measure): DemandLine | null => {
    const blocks = blocksWith(whole.blocks, id, measure);
    if (!blocks.some((block) => block.throughput > 0)) return null;
    const values = columnOf(blocks, (block) => rateOf(block, id, measure));
    return fitDemandLine(blocks === whole.blocks ? whole : designFor(blocks), values, isFullFit);
  };
  const threads = usage.poolThreads ?? 1;
  const isThreadGroup = threads > 1 && threadsShareLoad(whole.blocks, id, threads);
  const measure = isThreadGroup ? 'poolBusy' : 'busy';
  const apart = usage.kind === 'cpu' ? fitApart(whole, id) : null;
  const busy = usage.busySeconds === null ? null : apart ? addLines(apart.own, apart.rest) : fit(measure);
  const isJudgedOnBusyTime = usage.kind === 'disk' && !usage.limitDeclared;
  const canBend = isFullFit && busy && !hasFixedLimit(usage);
  return {
    busy,
    serviceBusy: apart?.own ?? null,
    slopeFactor: canBend
      ? slopeFactorForBend(busy, isThreadGroup ? threads : usage.servers, isProcessor(usage.kind))
      : 1,
    operations: usage.operations === undefined ? null : fit('operations'),
    isThreadGroup,
    isParallel: isJudgedOnBusyTime && showsParallelism(whole.blocks, id),
    foreignShare: usage.kind === 'cpu' ? foreignShareOf(whole.blocks, id) : null,
    evidence: isFullFit && busy ? evidenceOf(busy.design, id, measure) : null,
  };
}

/** Each resource's demand per request and its background work. Yields after each resource. */
export function* estimateDemands(
  blocks: readonly Block[],
  resources: ReadonlyMap<string, ResourceUsage>,
): Generator<void, DemandModel> {
  const design = designFor(blocks);
  const sample = sampleFor(blocks, resources.size);
  const sampledDesign = sample === blocks ? design : designFor(sample);
  const byUse = [...resources]
    .map(([id, usage]) => {
      const utilization = meanOf(sample, (block) => rateOf(block, id, 'busy') || 0) / usage.servers;
      return { id, usage, rank: isProcessor(usage.kind) ? Infinity : utilization };
    })
    .sort((a, b) => b.rank - a.rank || 0);
  const models = new Map<string, ResourceModel>();
  for (const [place, { id, usage, rank }] of byUse.entries()) {
    const isFullFit = place < FULLY_FITTED_RESOURCES && rank >= MIN_FULLY_FITTED_UTILIZATION;
    models.set(id, fitResource(isFullFit ? design : sampledDesign, id, usage, isFullFit));
    yield;
  }
  return { design, resources: models };
}
