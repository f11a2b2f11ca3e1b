// A pool's demand is the time that a request holds one of its servers when nothing queues. Durations also hold the
// wait for a server and the waits at the CPU meanwhile, so both are taken out before the line is fitted.
import type { ResourceAnalysis } from '../../../shared/analysis.js';
import { clamp, dot, ratio, sum } from '../../../shared/arithmetic.js';
import type { ResourceUsage } from '../../../shared/interval.js';
import { itemAt, zip } from '../../../shared/lists.js';
import { rootMeanSquare, weightedMean } from '../../../shared/statistics.js';
import { bendOf } from '../estimation/bend.js';
import { blocksWith, columnOf, meanOf, rateOf, thinned, type Block } from '../estimation/block.js';
import { fitDemandLine, type DemandLine } from '../estimation/demand-line.js';
import { evidenceOf, fitMeasure, type ResourceModel } from '../estimation/demand-model.js';
import { noiseVariance } from '../estimation/least-squares.js';
import { designFor, withoutBackground, type LoadDesign } from '../estimation/load-design.js';
import { zipWith } from '../estimation/vectors.js';
import { busyAmong } from '../intervals/in-flight.js';
import { isProcessor } from '../intervals/utilization.js';
import { ResponseModel } from '../response/model.js';
import { holdsWholeRequest } from '../response/stations.js';
import { WAIT_SCALES } from './response-curve.js';

/** A timer that starts once a server is taken sees no wait for one. */
const QUEUE_SCALES = [{ scale: 0, prior: 0.2 }, ...WAIT_SCALES];
const MAX_SEARCHED_BLOCKS = 60;
const MAX_INDEPENDENT_BLOCKS = 20;
/** A gauge overrules durations when it differs from them by this many standard errors, and by this share. */
const GAUGE_MARGIN = { standardErrors: 3, share: 0.1 };
/** A pool that carried this many times its supposed limit is not held as was supposed. */
const MAX_LOAD_OVER_LIMIT = 1.25;
/** Background needs blocks this near to idle, as a share of the highest load, and this many standard errors. */
const BACKGROUND_EVIDENCE = { loadShare: 0.15, standardErrors: 4 };

/**
 * The mean number of requests that wait at what a pool contains. The scheduler favours a task that has slept over
 * a busy neighbour, so a request's wait for a CPU is taken to be at most the CPU time that it uses itself.
 */
function waitingInside(blocks: readonly Block[], others: readonly ResourceAnalysis[]): Map<Block, number> {
  const processors = new ResponseModel(others.filter(({ kind }) => isProcessor(kind)));
  const rest = new ResponseModel(
    others.filter((each) => !isProcessor(each.kind) && !holdsWholeRequest(each)),
  );
  const waitingIn = (block: Block): number => {
    const { throughput } = block;
    const ownBusy = rateOf(block, 'cpu', 'serviceBusy') || throughput * processors.unqueuedSeconds;
    return (
      Math.min(throughput * processors.waitSeconds(throughput), ownBusy) +
      throughput * rest.waitSeconds(throughput)
    );
  };
  return new Map(blocks.map((block) => [block, waitingIn(block)]));
}

function isGaugeBetter(allBlocks: readonly Block[], id: string, servers: number): boolean {
  const blocks = blocksWith(blocksWith(allBlocks, id, 'busy'), id, 'inFlight');
  const timed = (block: Block): number => busyAmong(rateOf(block, id, 'inFlight'), servers);
  const gaps = columnOf(blocks, (block) => rateOf(block, id, 'busy') - timed(block));
  const weights = columnOf(blocks, (block) => block.seconds);
  const gap = weightedMean(gaps, weights);
  const error =
    rootMeanSquare(
      gaps.map((each) => each - gap),
      weights,
    ) / Math.sqrt(blocks.length - 1);
  const { standardErrors, share } = GAUGE_MARGIN;
  return Math.abs(gap) > Math.max(standardErrors * error, share * meanOf(blocks, timed));
}

/** Where the pool's use comes from: its own counter or gauge, else the requests' durations. */
function sourceOf(
  blocks: readonly Block[],
  id: string,
  { pool, servers }: ResourceUsage,
): 'busy' | 'inFlight' {
  const hasDurations = blocks.some((block) => block.responseSeconds !== null);
  const [counted, timed] = [blocksWith(blocks, id, 'busy'), blocksWith(blocks, id, 'inFlight')];
  if (counted.length === 0 || timed.length === 0) return counted.length > 0 ? 'busy' : 'inFlight';
  return pool?.isSampled && hasDurations && !isGaugeBetter(blocks, id, servers) ? 'inFlight' : 'busy';
}

/** Jobs that hold a connection whatever the load are real, but noise gives the same intercept. */
function fitHeld(
  design: LoadDesign,
  values: Float64Array,
  isRobust: boolean,
  mayHaveBackground: boolean,
): DemandLine {
  const { loadShare, standardErrors } = BACKGROUND_EVIDENCE;
  if (
    mayHaveBackground &&
    design.hasSlope &&
    design.lowestThroughput <= loadShare * design.highestThroughput
  ) {
    const line = fitDemandLine(design, values, isRobust);
    if (line.background ** 2 > standardErrors ** 2 * (line.covariance[0]?.[0] ?? Infinity)) return line;
  }
  return fitDemandLine(withoutBackground(design), values, isRobust);
}

/**
 * How much of M/M/m's waiting the durations hold is not known. The right share leaves a hold time that does not
 * change with load; where load hardly varies or is only sampled, the prior stands. Gives the share, and the doubt that remains.
 */
function likeliestScale(
  fitAt: (scale: number) => DemandLine,
  servers: number,
  isSampled = false,
): { scale: number; relativeError: number } {
  const lines = QUEUE_SCALES.map(({ scale }) => fitAt(scale));
  const scatters = lines.map(({ scatter }) => Math.hypot(scatter, 0.005));
  const best = lines.reduce((one, other) => (other.scatter < one.scatter ? other : one));
  const squares = dot(
    zipWith(best.residuals, best.weights, (residual, weight) => residual * weight),
    best.residuals,
  );
  const points = Math.min(
    MAX_INDEPENDENT_BLOCKS,
    ratio(squares, noiseVariance(best.residuals, best.weights, 2)) ?? Infinity,
  );
  const exponent = best.design.hasSlope && !isSampled ? points : 0;
  const odds = zip(QUEUE_SCALES, scatters).map(([{ scale, prior }, scatter]) => {
    // With no flat curve to say otherwise, requests beyond the pool's size were waiting for it.
    const isPossible = scale > 0 || exponent > 0 || itemAt(lines, 0).meanValue < servers;
    return isPossible ? prior * (Math.min(...scatters) / scatter) ** exponent : 0;
  });

  const holds = lines.map(({ meanValue, meanThroughput }) => Math.log(meanValue / meanThroughput));
  const hold = dot(holds, odds) / sum(odds);
  const distances = holds.map((each) => Math.abs(each - hold));
  const { scale = 0 } = QUEUE_SCALES[distances.indexOf(Math.min(...distances))] ?? {};
  return { scale, relativeError: rootMeanSquare(distances, odds) };
}

/** @param contained The resources that a request uses while it holds the pool, with the first to saturate first. */
export function fitPool(
  whole: LoadDesign,
  id: string,
  usage: ResourceUsage,
  contained: readonly ResourceAnalysis[],
): ResourceModel {
  const source = sourceOf(whole.blocks, id, usage);
  const blocks = blocksWith(whole.blocks, id, source);
  const model: ResourceModel = {
    busy: null,
    slopeFactor: 1,
    operations: usage.operations === undefined ? null : fitMeasure(whole, id, 'operations'),
  };
  if (!blocks.some((block) => block.throughput > 0 && rateOf(block, id, source) > 0)) return model;

  // Point samples are skewed, and a robust fit would drop their high values as spikes.
  const isSampled =
    source === 'busy' ? usage.pool?.isSampled : blocks.every((block) => block.responseSeconds === null);
  const meanSeconds =
    meanOf(blocks, (block) => rateOf(block, id, source)) / meanOf(blocks, (block) => block.throughput);
  const waits = waitingInside(blocks, contained);
  const unqueued = (block: Block, scale: number): number => {
    const seen = rateOf(block, id, source);
    // The share of a noisy sample that waits is judged by the load, since the conversion is not linear.
    const usual = isSampled ? meanSeconds * block.throughput : seen;
    const held =
      source === 'busy' || usual === 0 ? seen : (seen * busyAmong(usual, usage.servers, scale)) / usual;
    // Near a limit the model's waits are unsure, so they never explain more than three quarters of the time.
    return Math.max(held - clamp(scale, 0.5, 1.3) * (waits.get(block) ?? 0), held / 4);
  };
  const fitAt = (design: LoadDesign, scale: number): DemandLine =>
    fitHeld(
      design,
      columnOf(design.blocks, (block) => unqueued(block, scale)),
      !isSampled,
      source === 'busy',
    );

  const design = blocks === whole.blocks ? whole : designFor(blocks);
  const sample =
    blocks.length > MAX_SEARCHED_BLOCKS ? designFor(thinned(blocks, MAX_SEARCHED_BLOCKS)) : design;
  const { scale, relativeError } = likeliestScale((each) => fitAt(sample, each), usage.servers, isSampled);
  const line = fitAt(design, scale);
  const carried = (design.highestThroughput * (line.meanValue - line.background)) / line.meanThroughput;
  if (carried > MAX_LOAD_OVER_LIMIT * usage.servers) return { ...model, verdict: 'refuted' };
  // A hold time that grows with load, as when a remote service slows, will be longer at saturation.
  const growth = isSampled ? 1 : bendOf(line, usage.servers, false).slopeFactor;
  return {
    ...model,
    // Sampling noise averages out, and says nothing of how the hold time drifts.
    busy: isSampled ? { ...line, scatter: 0 } : line,
    modelError: Math.hypot(relativeError || 0, Math.log(Math.max(1, growth))),
    verdict: usage.pool?.isSizeUnknown ? 'doubted' : 'confirmed',
    evidence: evidenceOf(design, (block) => unqueued(block, scale)),
  };
}
