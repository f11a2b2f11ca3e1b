import { clamp, sum, sumOf } from '../../../shared/arithmetic.js';
import { itemAt, zip } from '../../../shared/lists.js';
import { weightedMean } from '../../../shared/statistics.js';
import { columnOf, meanOf, type Block } from './block.js';
import { unexplained } from './least-squares.js';
import { ones } from './vectors.js';

/** The regression's design matrix: the terms that the load varied enough to tell apart. */
export interface LoadDesign {
  blocks: readonly Block[];
  /** Whether background work can be told from demand. */
  hasSlope: boolean;
  /** Classes with a demand of their own. All others share the one that follows theirs. */
  separateClasses: string[];
  /** The classes that share a demand. One alone is as good as separate. */
  pooledClasses: string[];
  /** A column of ones if hasSlope, the throughput of each separate class, then that of the rest. */
  columns: Float64Array[];
  throughputs: Float64Array;
  weights: Float64Array;
  /** The range of load, without its outliers. */
  lowestThroughput: number;
  highestThroughput: number;
}

const MIN_BLOCKS_FOR_SLOPE = 6;
const MIN_BLOCKS_PER_COLUMN = 4;
const MAX_SEPARATE_CLASSES = 12;
/** Standard deviation over mean. Below it, drift in the machine's speed would decide the slope. */
const MIN_LOAD_SPREAD = 0.08;
const MIN_CLASS_SPREAD = 0.05;
/** Variation must be this many times the variance that random arrivals alone would give. */
const MIN_LOAD_SIGNAL = 6;
const MIN_CLASS_SIGNAL = 4;
const RARE_SHARE = 0.05;

/** How far a variance exceeds the least that is of use; 1 is just enough. */
function signalOf(
  variance: number,
  mean: number,
  blockSeconds: number,
  spread: number,
  signal: number,
): number {
  return mean > 0 ? variance / Math.max((spread * mean) ** 2, (signal * mean) / blockSeconds) : 0;
}

function classesByShare(blocks: readonly Block[]): string[] {
  const counts = new Map<string, number>();
  for (const { classThroughputs, seconds } of blocks) {
    for (const [name, rate] of classThroughputs) counts.set(name, (counts.get(name) ?? 0) + rate * seconds);
  }
  return [...counts]
    .filter(([, count]) => count > 0)
    .sort(([, a], [, b]) => b - a)
    .map(([name]) => name);
}

function classColumns(blocks: readonly Block[], separate: readonly string[]): Float64Array[] {
  const rateOfClass = (block: Block, name: string): number => block.classThroughputs.get(name) ?? 0;
  const rest = (block: Block): number =>
    sumOf(block.classThroughputs, ([name, rate]) => (separate.includes(name) ? 0 : rate));
  return [
    ...separate.map((name) => columnOf(blocks, (block) => rateOfClass(block, name))),
    columnOf(blocks, rest),
  ];
}

/** Merges classes into the rest until each column varies independently of the others. */
function separableClasses(blocks: readonly Block[], candidates: string[], fixed: Float64Array[]): string[] {
  const weights = columnOf(blocks, (block) => block.seconds);
  const blockSeconds = sum(weights) / blocks.length;
  const rareThroughput = RARE_SHARE * meanOf(blocks, (block) => block.throughput);
  let separate = candidates;
  while (separate.length > 0) {
    const columns = classColumns(blocks, separate);
    const signals = columns.map((values) => {
      const others = [...fixed, ...columns.filter((column) => column !== values)];
      const squares = unexplained({ columns: others, values, weights }).map((residual) => residual ** 2);
      const mean = weightedMean(values, weights);
      return signalOf(weightedMean(squares, weights), mean, blockSeconds, MIN_CLASS_SPREAD, MIN_CLASS_SIGNAL);
    });
    const strong = zip(separate, signals).flatMap(([name, signal]) => (signal >= 1 ? [name] : []));
    if (strong.length < separate.length) {
      separate = strong;
      continue;
    }
    // A few rare requests are not worth giving up a well-measured class for.
    const isRestRare = separate.length > 1 && weightedMean(itemAt(columns, -1), weights) < rareThroughput;
    if (itemAt(signals, -1) >= 1 || isRestRare) break;
    separate = separate.toSpliced(signals.indexOf(Math.min(...signals.slice(0, -1))), 1);
  }
  return separate;
}

export function designFor(blocks: readonly Block[]): LoadDesign {
  const throughputs = columnOf(blocks, (block) => block.throughput);
  const weights = columnOf(blocks, (block) => block.seconds);
  const sorted = throughputs.toSorted();
  const outliers = Math.min(2, Math.floor(blocks.length / 10));
  const lowestThroughput = sorted[outliers] ?? 0;
  const highestThroughput = sorted.at(-1 - outliers) ?? 0;

  const usual = (block: Block): number => clamp(block.throughput, lowestThroughput, highestThroughput);
  const mean = meanOf(blocks, usual);
  const variance = meanOf(blocks, (block) => (usual(block) - mean) ** 2);
  const blockSeconds = sum(weights) / blocks.length;
  const hasSlope =
    blocks.length >= MIN_BLOCKS_FOR_SLOPE &&
    signalOf(variance, mean, blockSeconds, MIN_LOAD_SPREAD, MIN_LOAD_SIGNAL) >= 1;

  const intercept = hasSlope ? [ones(blocks.length)] : [];
  const classes = classesByShare(blocks);
  const room = Math.floor(blocks.length / MIN_BLOCKS_PER_COLUMN) - 1;
  const candidates = classes.length > 1 ? classes.slice(0, clamp(room, 0, MAX_SEPARATE_CLASSES)) : [];
  // When all are separable the last one is the rest.
  const separateClasses = separableClasses(blocks, candidates, intercept).slice(0, classes.length - 1);
  return {
    blocks,
    hasSlope,
    separateClasses,
    pooledClasses: classes.filter((name) => !separateClasses.includes(name)),
    columns: [...intercept, ...classColumns(blocks, separateClasses)],
    throughputs,
    weights,
    lowestThroughput,
    highestThroughput,
  };
}

/** The same design for a line through the origin. */
export function withoutBackground(design: LoadDesign): LoadDesign {
  const { hasSlope, columns, blocks } = design;
  return hasSlope ? { ...design, columns: columns.with(0, new Float64Array(blocks.length)) } : design;
}
