import type { QueueResult } from '../../../analyzer/models/queues/index.js';
import type { QueueSimulation, TraceResult } from '../../../analyzer/models/simulation/index.js';
import type { SizingResult } from '../../../analyzer/models/sizing/index.js';
import { formatNumber, formatRate, formatSeconds } from '../../../shared/format.js';
import { renderWarnings, style, wrap } from '../text.js';
import {
  describeMethod,
  formatShare,
  renderCells,
  renderFigures,
  show,
  type Block,
  type Cell,
  type Figure,
  type View,
} from './view.js';

type AnyQueue = QueueResult | QueueSimulation;
type Times = { waitSeconds: Figure; responseSeconds: Figure };

export function timeCells({ waitSeconds, responseSeconds }: Times): Cell[] {
  return [
    ['Wait', show(waitSeconds, formatSeconds)],
    ['Response', show(responseSeconds, formatSeconds)],
  ];
}

function renderTimes(result: Times & { percentiles: (Times & { percentile: number })[] }): Block {
  if (result.responseSeconds === null) return null;
  const known = result.percentiles.filter(({ responseSeconds }) => responseSeconds !== null);
  return renderCells([
    [['', 'Mean'], ...timeCells(result)],
    ...known.map((row): Cell[] => [['', `p${row.percentile}`], ...timeCells(row)]),
  ]);
}

function renderClasses({ classes }: AnyQueue): Block {
  if (classes.length < 2) return null;
  return renderCells(
    classes.map((row) => [
      ['Class', row.name],
      ['Throughput', show(row.throughput, formatRate)],
      ...timeCells(row),
    ]),
  );
}

function exactOnlyBlocks({ jobCounts, within, stable, responseP95Seconds }: QueueResult): Block[] {
  return [
    jobCounts.length > 0 &&
      renderCells(
        jobCounts.map((row) => [
          ['Jobs', formatNumber(row.jobs)],
          ['Exactly', show(row.probability)],
          ['At least', show(row.atLeastProbability)],
        ]),
      ),
    within.length > 0 &&
      renderCells(
        within.map((row) => [
          ['Within', formatSeconds(row.seconds)],
          ['Waits', show(row.waitProbability, formatShare)],
          ['Responses', show(row.responseProbability, formatShare)],
        ]),
      ),
    stable &&
      responseP95Seconds === null &&
      wrap('No formula gives its percentiles; `kneepoint simulate` does.'),
  ];
}

function describeDispatch(result: AnyQueue): string {
  if (!('dispatch' in result) || result.dispatch === 'central') return '';
  const cutoffs = result.cutoffSeconds?.map(formatSeconds).join(', ');
  return `, dispatch by ${result.dispatch}${cutoffs ? ` (cut at ${cutoffs})` : ''}`;
}

export const queueView = {
  blocks: (result): Block[] => [
    style.bold(
      wrap(
        `${result.notation}${describeDispatch(result)}: ${result.stable ? describeMethod(result) : 'not stable'}`,
      ),
    ),
    renderFigures([
      ['Utilization', show(result.utilization, formatShare)],
      ['Throughput', show(result.throughput, formatRate)],
      ['Jobs', show(result.jobs)],
      ['Variance of jobs', show(result.jobsVariance)],
      ['Jobs waiting', show(result.waitingJobs)],
      ['Chance to wait', show(result.waitProbability)],
      ['Chance of loss', show(result.stable ? result.lossProbability : null)],
      ['Busy period', show('busyPeriodSeconds' in result ? result.busyPeriodSeconds : null, formatSeconds)],
    ]),
    renderTimes(result),
    renderClasses(result),
    ...('seed' in result ? [] : exactOnlyBlocks(result)),
    renderWarnings(result.warnings),
  ],
  columns: (result): Cell[] => [
    ['Utilization', show(result.utilization, formatShare)],
    ['Throughput', show(result.throughput, formatRate)],
    ['Jobs', show(result.jobs)],
    ...timeCells(result),
    ['p95', show(result.responseP95Seconds, formatSeconds)],
    ['Loss', show(result.lossProbability)],
  ],
  warnings: ({ warnings }) => warnings,
} satisfies View<AnyQueue>;

function describeSize({ find, value }: SizingResult): string {
  if (value === null) return `No ${find === 'servers' ? 'number of servers' : find} meets the target.`;
  if (find === 'speed') return `The target needs ${formatNumber(value, 4)} times the speed.`;
  const count = (noun: string): string => `${formatNumber(value)} ${noun}${value === 1 ? '' : 's'}`;
  return find === 'servers'
    ? `The target needs ${count('server')}.`
    : `The target needs room for ${count('job')}, counting those in service.`;
}

export const sizingView: View<SizingResult> = {
  blocks: (result) => [
    style.bold(describeSize(result)),
    ...(result.queue ? queueView.blocks(result.queue) : []),
  ],
  columns: ({ find, value, queue }) => [
    [`Least ${find}`, show(value, (least) => formatNumber(least, 4))],
    ['Utilization', show(queue?.utilization, formatShare)],
    ...timeCells({ waitSeconds: queue?.waitSeconds, responseSeconds: queue?.responseSeconds }),
    ['Loss', show(queue?.lossProbability)],
  ],
  warnings: ({ queue }) => queue?.warnings ?? [],
};

export const traceView: View<TraceResult> = {
  blocks: (result) => [
    style.bold(
      `Jobs replayed: ${formatNumber(result.completions)}, over ${formatSeconds(result.spanSeconds)}`,
    ),
    renderFigures([
      ['Utilization', show(result.utilization, formatShare)],
      ['Throughput', show(result.throughput, formatRate)],
      ['Jobs', show(result.jobs)],
      ['Chance to wait', show(result.waitProbability)],
      ['Longest wait', formatSeconds(result.maxWaitSeconds)],
    ]),
    renderTimes(result),
  ],
};
