import type { Analysis, Estimate, ResourceAnalysis } from '../../../shared/analysis.js';
import type { Capacities } from '../../../shared/capacity.js';
import { DEFAULT_TOLERANCE, type Comparison, type Verdict } from '../../../shared/comparison.js';
import { InputError } from '../../../shared/errors.js';
import { scaleEstimate } from '../../../shared/estimate.js';
import { formatTime } from '../../../shared/format.js';
import type { Interval } from '../../../shared/interval.js';
import { NORMAL_90 } from '../../../shared/statistics.js';
import { analyze } from '../analysis/analyze.js';
import { applyCapacities } from '../analysis/capacities.js';
import { blocksWith, columnOf, rateOf, toBlock, type Block, type Measure } from '../estimation/block.js';
import { fitDemandLine } from '../estimation/demand-line.js';
import { designFor } from '../estimation/load-design.js';
import { mergeIntervals } from '../intervals/merge.js';
import { lineChange, type LineChange, type Side } from './line-change.js';
import { comparisonWarnings, noForecastWarning, type ResourceChange } from './warnings.js';

/** One side of a comparison. */
export interface Release {
  intervals: readonly Interval[];
  capacities?: Capacities;
}

export interface CompareOptions {
  /** The change in saturation throughput that does not matter; 0.1 unless given. */
  tolerance?: number;
  /** As in `analyze`. */
  isLoadRegulated?: boolean;
}

/** Few and long, so that noise in the throughput does not flatten the slope. */
const MAX_BLOCKS = 60;

interface Fitted {
  analysis: Analysis;
  blocks: Block[];
}

function fit({ intervals, capacities = {} }: Release, isLoadRegulated?: boolean): Fitted {
  const counted = intervals.filter(({ completions, seconds }) => completions && seconds > 0);
  const size = Math.ceil(counted.length / MAX_BLOCKS);
  const blocks: Block[] = [];
  for (let first = 0; first < counted.length; first += size) {
    const merged = mergeIntervals(counted.slice(first, first + size));
    blocks.push(toBlock(applyCapacities(merged, capacities), blocks.at(-1)));
  }
  return { analysis: analyze(intervals, { capacities, isLoadRegulated }), blocks };
}

function sideOf({ analysis, blocks: all }: Fitted, id: string, measure: Measure): Side | null {
  const blocks = blocksWith(all, id, measure);
  if (2 * blocks.length < all.length || !blocks.some(({ throughput }) => throughput > 0)) return null;
  const line = fitDemandLine(
    designFor(blocks),
    columnOf(blocks, (block) => rateOf(block, id, measure)),
  );
  return { line, mix: new Map(Object.entries(analysis.mix)) };
}

/** Where the service's own CPU time is known, its neighbours' work is no part of the comparison. */
function measuresFor({ kind, servers }: ResourceAnalysis): Measure[] {
  if (kind === 'pool' || kind === 'hidden') return [];
  if (kind === 'thread' && servers > 1) return ['poolBusy'];
  return kind === 'cpu' ? ['serviceBusy', 'busy'] : ['busy'];
}

/** The ratio of two estimates whose errors are independent. */
function ratioOf(after: Estimate, before: Estimate): Estimate {
  const estimate = after.estimate / before.estimate;
  const factor = (afterEnd: number, beforeEnd: number): number =>
    Math.exp(Math.hypot(Math.log(afterEnd / after.estimate), Math.log(beforeEnd / before.estimate)));
  return {
    estimate,
    low: estimate / factor(after.low, before.high),
    high: estimate * factor(after.high, before.low),
  };
}

function saturationOf({
  saturationThroughput: estimate,
  saturationRange,
}: ResourceAnalysis): Estimate | null {
  return estimate ? { estimate, low: estimate, high: estimate, ...saturationRange } : null;
}

/** For a pool or a hidden limit, which have no line of busy time: from the two analyses. */
function fittedChange(before: ResourceAnalysis, after: ResourceAnalysis): LineChange | null {
  const [earlier, later] = [before, after].map(({ demandSeconds: estimate, demandRange, ...resource }) => {
    if (estimate && demandRange && demandRange.low > 0) return { estimate, ...demandRange };
    const limit = saturationOf(resource as ResourceAnalysis);
    const { servers } = resource;
    return (
      limit && { estimate: servers / limit.estimate, low: servers / limit.high, high: servers / limit.low }
    );
  });
  if (!earlier || !later) return null;
  const demandRatio = ratioOf(later, earlier);
  return { demandRatio, backgroundChange: 0, backgroundError: 0, isAmbiguous: false, unexplainedMixShift: 0 };
}

function changeOf(
  sides: [Fitted, Fitted],
  before: ResourceAnalysis,
  after: ResourceAnalysis,
): LineChange | null {
  const measures = measuresFor(before);
  if (measures.length === 0) return fittedChange(before, after);
  for (const measure of measures) {
    const [earlier, later] = sides.map((side) => sideOf(side, before.id, measure));
    if (earlier && later) return lineChange(earlier, later);
  }
  return null;
}

/** Where the resource saturates after the change, if it saturated at `limit` before. */
function movedLimit(
  limit: number,
  before: ResourceAnalysis,
  after: ResourceAnalysis,
  change: LineChange,
): Estimate {
  const { demandRatio, backgroundChange, backgroundError } = change;
  const room = before.servers * (1 - (before.backgroundUtilization ?? 0));
  const roomAfter = room + after.servers - before.servers - backgroundChange;
  const at = (demand: number, errors: number): number =>
    (limit * Math.max(0, roomAfter + errors * backgroundError)) / room / demand;
  return {
    estimate: at(demandRatio.estimate, 0),
    low: at(demandRatio.high, -NORMAL_90),
    high: at(demandRatio.low, NORMAL_90),
  };
}

const asChange = ({ estimate, low, high }: Estimate): Estimate => ({
  estimate: estimate - 1,
  low: low - 1,
  high: high - 1,
});

function verdictOf({ estimate, low, high }: Estimate, tolerance: number): Verdict {
  if (high < 0 && estimate < -tolerance) return 'worse';
  if (low > 0 && estimate > tolerance) return 'better';
  return low >= -tolerance && high <= tolerance ? 'same' : 'unknown';
}

/** One record as two. The interval in which the release fell belongs to neither. */
export function splitAt({ intervals, capacities }: Release, time: number): [before: Release, after: Release] {
  const before = intervals.filter((interval) => interval.time <= time);
  // A little slack, since an interval's length comes from another clock than its end.
  const after = intervals.filter((interval) => interval.time - 0.99 * interval.seconds >= time);
  if (before.length === 0 || after.length === 0) {
    throw new InputError(
      `at: the record has nothing ${before.length === 0 ? 'before' : 'after'} ${formatTime(time)}`,
      'no-data',
    );
  }
  return [
    { intervals: before, capacities },
    { intervals: after, capacities },
  ];
}

/** Whether a release changed the capacity. More traffic or another mix of requests is no change. */
export function compareReleases(before: Release, after: Release, options: CompareOptions = {}): Comparison {
  const { tolerance = DEFAULT_TOLERANCE, isLoadRegulated } = options;
  if (!(tolerance >= 0 && tolerance < 1)) {
    throw new InputError(`tolerance: ${tolerance} is not a share from 0 to under 1, such as 0.1 or 10%`);
  }
  const sides: [Fitted, Fitted] = [fit(before, isLoadRegulated), fit(after, isLoadRegulated)];
  const [{ analysis: earlier }, { analysis: later }] = sides;
  const unknown = { verdict: 'unknown', tolerance, saturationChange: null } as const;
  const firstLimit = earlier.saturationThroughput;
  if (!firstLimit || !later.saturationThroughput) {
    const warnings = [noForecastWarning('earlier', earlier), noForecastWarning('later', later)].flat();
    return { ...unknown, resources: [], warnings };
  }

  const changes: ResourceChange[] = [];
  const limits: Estimate[] = [];
  const oneSided: ResourceAnalysis[] = [];
  for (const resource of later.resources) {
    const known = earlier.resources.find(({ id }) => id === resource.id);
    const change = known?.saturationThroughput && changeOf(sides, known, resource);
    const ownLimit = saturationOf(resource);
    if (known?.saturationThroughput && change) {
      changes.push({ ...change, id: resource.id });
      // The ranking may have overruled a lower figure, such as a disk's lower bound.
      limits.push(
        movedLimit(Math.max(known.saturationThroughput, firstLimit.estimate), known, resource, change),
      );
    } else if (ownLimit && resource.id === later.bottleneck?.id) {
      // It may have been there all along, unseen at the earlier load.
      oneSided.push(resource);
      const limit = scaleEstimate(ratioOf(ownLimit, firstLimit), firstLimit.estimate);
      limits.push(known && resource.kind !== 'hidden' ? limit : { ...limit, high: Infinity });
    }
  }
  const firstOf = (end: keyof Estimate): number =>
    Math.min(...limits.map((limit) => limit[end])) / firstLimit.estimate;
  const ratio = { estimate: firstOf('estimate'), low: firstOf('low'), high: firstOf('high') };
  const lost = earlier.resources.find(
    ({ id }) => id === earlier.bottleneck?.id && !changes.some((each) => each.id === id),
  );
  // The earlier limit may still be there, unseen at the later load.
  if (lost) ratio.low = Math.min(ratio.low, 1);
  const saturationChange = ratio.high < Infinity ? asChange(ratio) : null;
  const verdict = saturationChange ? verdictOf(saturationChange, tolerance) : 'unknown';
  return {
    verdict,
    tolerance,
    saturationChange,
    resources: changes.map(({ id, demandRatio, backgroundChange }) => ({
      id,
      demandChange: asChange(demandRatio),
      backgroundChange,
    })),
    warnings: comparisonWarnings({
      verdict,
      earlier,
      later,
      changes,
      oneSided: [...oneSided, ...(lost ? [lost] : [])],
    }),
  };
}
