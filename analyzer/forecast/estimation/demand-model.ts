import type { EvidencePoint } from '../../../shared/analysis.js';
import { ratio } from '../../../shared/arithmetic.js';
import type { ResourceUsage } from '../../../shared/interval.js';
import { weightedMean } from '../../../shared/statistics.js';
import { hasFixedLimit, isProcessor, MAX_LINK_UTILIZATION } from '../intervals/utilization.js';
import { bendOf, STRAIGHT } from './bend.js';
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
import { addLines, fitDemandLine, raised, shrunk, type DemandLine } from './demand-line.js';
import { designFor, type LoadDesign } from './load-design.js';
import { showsParallelism } from './parallel-disk.js';
import { threadsShareLoad } from './thread-group.js';

/** Whether a supposed limit is one: a link's reported speed, a pool's size, an interpreter's lock. */
export type Verdict = 'confirmed' | 'doubted' | 'refuted';

export interface ResourceModel {
  /** Busy servers; null when the resource has no known capacity. */
  busy: DemandLine | null;
  /** The service's own part of a CPU's, where that was fitted apart. */
  serviceBusy?: DemandLine;
  /** Turns the line about its centre, for a demand that changes with load. */
  slopeFactor: number;
  operations: DemandLine | null;
  /** Set where the line is of this many like threads, not of the busiest one. */
  groupThreads?: number;
  isParallel?: boolean;
  verdict?: Verdict;
  /** The standard deviation of the logarithm of the demand that comes from how it was measured. */
  modelError?: number;
  /** For the service's own threads and quotas: the use that was seen near idle, 0 if it never was. */
  idleBusy?: number;
  /** The share of a CPU's busy time that was not the service's own, when that is known. */
  foreignShare?: number | null;
  /** With busy servers in place of utilization. */
  evidence?: EvidencePoint[];
}

export interface DemandModel {
  design: LoadDesign;
  resources: Map<string, ResourceModel>;
}

/** Only the busiest resources get the robust fit, the bend and evidence. The rest get plain least squares. */
const FULLY_FITTED_RESOURCES = 16;
const MIN_FULLY_FITTED_UTILIZATION = 0.002;
const MAX_EVIDENCE_POINTS = 120;
/** The share of the blocks that must have the service's own CPU time for it to be fitted apart. */
const MIN_SERVICE_COVERAGE = 0.8;

/** As a share of the highest load. */
const NEAR_IDLE = 0.05;

export function evidenceOf({ blocks }: LoadDesign, busyIn: (block: Block) => number): EvidencePoint[] {
  const sorted = blocks.toSorted((a, b) => a.throughput - b.throughput);
  return thinned(sorted, MAX_EVIDENCE_POINTS).map((block) => ({
    throughput: block.throughput,
    utilization: busyIn(block),
  }));
}

function idleBusyOf({ blocks, highestThroughput }: LoadDesign, id: string, measure: Measure): number {
  const idle = blocks.filter((block) => block.throughput <= NEAR_IDLE * highestThroughput);
  return meanOf(blocksWith(idle, id, measure), (block) => rateOf(block, id, measure));
}

function foreignShareOf(allBlocks: readonly Block[], id: string): number | null {
  const blocks = blocksWith(allBlocks, id, 'serviceBusy');
  const mean = (measure: Measure): number => meanOf(blocks, (block) => rateOf(block, id, measure) || 0);
  const ownShare = ratio(mean('serviceBusy') + mean('otherServicesBusy'), mean('busy'));
  return ownShare === null ? null : Math.max(0, 1 - ownShare);
}

/**
 * One line for the service's own CPU time and one for the rest of the host's. Other work that falls as load
 * rises then cannot lower the demand below what the service itself was seen to use. Other watched services are
 * background, and so is their share of the time that is nobody's.
 */
function fitApart(whole: LoadDesign, id: string): { own: DemandLine; all: DemandLine } | null {
  const blocks = blocksWith(blocksWith(whole.blocks, id, 'busy'), id, 'serviceBusy');
  if (blocks.length < MIN_SERVICE_COVERAGE * whole.blocks.length) return null;
  const design = blocks === whole.blocks ? whole : designFor(blocks);
  const ownIn = (block: Block): number => rateOf(block, id, 'serviceBusy');
  const othersIn = (block: Block): number => rateOf(block, id, 'otherServicesBusy') || 0;
  const [ownMean, othersMean] = [meanOf(blocks, ownIn), meanOf(blocks, othersIn)];
  if (!(ownMean > 0) || (!design.hasSlope && othersMean === 0)) return null;

  const share = ownMean / (ownMean + othersMean);
  const rest = columnOf(blocks, (block) => rateOf(block, id, 'busy') - ownIn(block) - othersIn(block));
  const own = fitDemandLine(design, columnOf(blocks, ownIn));
  const restLine = fitDemandLine(
    design,
    rest.map((busy) => busy * share),
  );
  const background = othersMean + (1 - share) * Math.max(0, weightedMean(rest, design.weights));
  return { own, all: raised(addLines(own, shrunk(restLine, own)), background) };
}

export function fitMeasure(
  whole: LoadDesign,
  id: string,
  measure: Measure,
  isRobust = true,
): DemandLine | null {
  const blocks = blocksWith(whole.blocks, id, measure);
  if (!blocks.some((block) => block.throughput > 0)) return null;
  const values = columnOf(blocks, (block) => rateOf(block, id, measure));
  return fitDemandLine(blocks === whole.blocks ? whole : designFor(blocks), values, isRobust);
}

/** A virtual link reports a speed that means nothing, which shows once it has carried more. */
function beatsItsSpeed(
  blocks: readonly Block[],
  id: string,
  { kind, limitDeclared }: ResourceUsage,
): boolean {
  if (kind !== 'network' || limitDeclared) return false;
  const faster = blocks.filter((block) => rateOf(block, id, 'busy') > MAX_LINK_UTILIZATION);
  return faster.length >= Math.min(2, blocks.length);
}

/** How many like threads count as the servers of `thread`; undefined where the busiest is on its own. */
function groupThreadsOf(
  blocks: readonly Block[],
  id: string,
  { poolThreads = 1 }: ResourceUsage,
): number | undefined {
  return poolThreads > 1 && threadsShareLoad(blocks, id, poolThreads) ? poolThreads : undefined;
}

function fitResource(whole: LoadDesign, id: string, usage: ResourceUsage, isFullFit: boolean): ResourceModel {
  const { kind, limitDeclared, servers } = usage;
  const operations = usage.operations === undefined ? null : fitMeasure(whole, id, 'operations', isFullFit);
  if (beatsItsSpeed(whole.blocks, id, usage))
    return { busy: null, slopeFactor: 1, operations, verdict: 'refuted' };

  const groupThreads = groupThreadsOf(whole.blocks, id, usage);
  const measure = groupThreads ? 'poolBusy' : 'busy';
  const apart = kind === 'cpu' ? fitApart(whole, id) : null;
  const busy = usage.busySeconds === null ? null : (apart?.all ?? fitMeasure(whole, id, measure, isFullFit));
  const canBend = isFullFit && busy && !hasFixedLimit(usage);
  return {
    busy,
    serviceBusy: apart?.own,
    ...(canBend ? bendOf(busy, groupThreads ?? servers, isProcessor(kind)) : STRAIGHT),
    operations,
    groupThreads,
    isParallel: kind === 'disk' && !limitDeclared && showsParallelism(whole.blocks, id),
    idleBusy: isProcessor(kind) && kind !== 'cpu' ? idleBusyOf(whole, id, measure) : undefined,
    foreignShare: kind === 'cpu' ? foreignShareOf(whole.blocks, id) : null,
    evidence: isFullFit && busy ? evidenceOf(busy.design, (block) => rateOf(block, id, measure)) : undefined,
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
