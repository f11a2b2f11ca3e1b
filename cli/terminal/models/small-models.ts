import type { LawsResult } from '../../../analyzer/laws/index.js';
import type { LinesResult } from '../../../analyzer/models/lines/index.js';
import type { BirthDeathResult, MarkovChainResult } from '../../../analyzer/models/markov/index.js';
import type { PagingResult } from '../../../analyzer/models/paging/index.js';
import { formatNumber, formatRate, formatSeconds } from '../../../shared/format.js';
import { renderBar } from '../table.js';
import { renderWarnings, style, wrap } from '../text.js';
import { timeCells } from './queue.js';
import { formatShare, renderCells, renderFigures, show, type Cell, type View } from './view.js';

/** The JSON has them all. */
const MAX_SHOWN_STATES = 40;

const sentenceCase = (words: string): string => words.charAt(0).toUpperCase() + words.slice(1).toLowerCase();
const layoutName = (layout: string): string => sentenceCase(layout.replaceAll('-', ' '));

export const linesView: View<LinesResult> = {
  blocks: ({ layouts, warnings }) => [
    renderCells(
      layouts.map((row) => [
        ['Layout', layoutName(row.layout)],
        ['Throughput', show(row.throughput, formatRate)],
        ...timeCells(row),
        ['Loss', show(row.lossProbability)],
      ]),
    ),
    renderWarnings(warnings),
  ],
  columns: ({ layouts }) =>
    layouts.map((row) => [layoutName(row.layout), show(row.responseSeconds, formatSeconds)]),
  warnings: ({ warnings }) => warnings,
};

function birthDeathCells(result: BirthDeathResult): Cell[] {
  return [
    ['Jobs', show(result.jobs)],
    ['Variance of jobs', show(result.jobsVariance)],
    ['Throughput', show(result.throughput, formatRate)],
    ['Response', show(result.responseSeconds, formatSeconds)],
  ];
}

function renderLikeliestStates({ probabilities }: BirthDeathResult): string {
  const shown = [...probabilities.entries()].sort(([, a], [, b]) => b - a).slice(0, MAX_SHOWN_STATES);
  const top = Math.max(...shown.map(([, probability]) => probability));
  const table = renderCells(
    shown
      .sort(([a], [b]) => a - b)
      .map(([jobs, probability]) => [
        ['Jobs', formatNumber(jobs)],
        ['Probability', formatNumber(probability, 4)],
        ['', renderBar(probability / top)],
      ]),
    [],
  );
  return shown.length < probabilities.length
    ? `${table}\nThese are the likeliest states; --json lists more.`
    : table;
}

export const birthDeathView: View<BirthDeathResult> = {
  blocks(result) {
    const ratio = `far out, births are ${formatNumber(result.tailRatio, 4)} times deaths`;
    if (!result.stable) return [style.bold(`Not stable: ${ratio}, and must be fewer.`)];
    return [
      style.bold(result.tailRatio === null ? 'Stable: the chain is finite.' : `Stable: ${ratio}.`),
      renderFigures(birthDeathCells(result)),
      renderLikeliestStates(result),
    ];
  },
  columns: birthDeathCells,
};

export const chainView: View<MarkovChainResult> = {
  blocks: ({ states }) => [
    renderCells(
      states.map(({ name, probability }) => [
        ['State', name],
        ['Probability', formatNumber(probability, 6)],
      ]),
    ),
  ],
};

export const pagingView: View<PagingResult> = {
  blocks: ({ thrashesPastJobs, diskBottleneckJobs, points }) => [
    style.bold(
      wrap(
        `It thrashes past K = ${thrashesPastJobs}. From K = ${diskBottleneckJobs} the disk is busier than the CPU.`,
      ),
    ),
    renderCells(
      points.map((point) => [
        ['Jobs (K)', formatNumber(point.jobs)],
        ['Faults', formatRate(point.faultsPerSecond)],
        ['Disk', formatShare(point.diskUtilization)],
        ['CPU', formatShare(point.cpuUtilization)],
        ['', renderBar(point.cpuUtilization)],
      ]),
      [],
    ),
  ],
  columns: (result) => [
    ['Thrashes past', formatNumber(result.thrashesPastJobs)],
    ['Disk busier from', formatNumber(result.diskBottleneckJobs)],
  ],
};

/** `thinkSeconds` reads "Think time", but `demandSeconds` only "Demand". */
function quantityName(field: string): string {
  const withoutUnit = field.replace(/^(demand|period)Seconds/, '$1').replace('Seconds', 'Time');
  return sentenceCase(withoutUnit.replace(/[A-Z]/g, ' $&'));
}

function formatQuantity(quantity: string, value: number): string {
  if (quantity.endsWith('Seconds')) return formatSeconds(value);
  if (/throughput$/i.test(quantity)) return formatRate(value);
  return quantity === 'utilization' ? formatShare(value) : formatNumber(value);
}

export const lawsView: View<LawsResult> = {
  blocks: ({ derived }) => [
    derived.length === 0
      ? 'No law gives anything more from these quantities.'
      : renderCells(
          derived.map(({ quantity, value, law }) => [
            ['Quantity', quantityName(quantity)],
            ['Value', formatQuantity(quantity, value)],
            ['By the law', law],
          ]),
          [0, 2],
        ),
  ],
};
