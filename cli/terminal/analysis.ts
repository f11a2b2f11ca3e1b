import { headline } from '../../analyzer/forecast/analysis/headline.js';
import {
  formatResponseRange,
  poolAdviceText,
  UNCALIBRATED_NOTE,
} from '../../analyzer/forecast/what-if/sentences.js';
import { whatIf } from '../../analyzer/forecast/what-if/what-if.js';
import type { Analysis, ResourceAnalysis } from '../../shared/analysis.js';
import { formatBytes, formatNumber, formatPercent, formatRate, formatSeconds } from '../../shared/format.js';
import { renderBar, renderTable } from './table.js';
import { renderWarnings, style, wrap } from './text.js';

const MAX_ROWS = 15;

function saturationCell({
  saturationThroughput,
  saturationIsLowerBound,
  minimumSaturationThroughput,
}: ResourceAnalysis): string {
  if (minimumSaturationThroughput !== undefined) return `> ${formatRate(minimumSaturationThroughput)}`;
  return `${saturationIsLowerBound ? '≥ ' : ''}${formatRate(saturationThroughput)}`;
}

export function renderResources(resources: readonly ResourceAnalysis[]): string {
  if (resources.length === 0) return '';
  const rows = resources
    .slice(0, MAX_ROWS)
    .map((resource) => [
      resource.servers === 1 ? resource.id : `${resource.id} ×${formatNumber(resource.servers)}`,
      renderBar(resource.utilization),
      formatPercent(resource.utilization),
      formatNumber(resource.visitRatio),
      formatSeconds(resource.serviceTimeSeconds),
      resource.demandSeconds === null
        ? formatBytes(resource.bytesPerRequest)
        : formatSeconds(resource.demandSeconds),
      saturationCell(resource),
    ]);
  const table = renderTable(
    ['Resource', 'Utilization', '', 'Visits', 'Service', 'Demand', 'Saturates at'],
    rows,
    [0, 1],
  );
  const hidden = resources.length - rows.length;
  return hidden > 0
    ? `${table}\n${style.dim(`and ${hidden} more with more room; --json has them all`)}`
    : table;
}

function renderClasses({ classes, resources: [first] }: Analysis): string {
  if (classes.length < 2 || !first) return '';
  const demands = new Map(Object.entries(first.classDemandSeconds ?? {}));
  const rows = classes
    .toSorted((a, b) => b.throughput - a.throughput)
    .slice(0, MAX_ROWS)
    .map(({ name, throughput }) => [name, formatRate(throughput), formatSeconds(demands.get(name))]);
  return renderTable(['Class', 'Throughput', `Demand on ${first.id}`], rows);
}

function responseLine({
  responseSeconds,
  responseRange,
  minimumResponseSeconds,
  calibration,
}: Analysis): string {
  if (responseSeconds === null) return '';
  const range = responseRange ? ` (90% interval ${formatResponseRange(responseRange)})` : '';
  if (!calibration) {
    return `Response time, modelled: ${formatSeconds(responseSeconds)} at this load${range}, ${formatSeconds(minimumResponseSeconds)} with no queueing. ${UNCALIBRATED_NOTE}`;
  }
  return `Response time at this load: ${formatSeconds(responseSeconds)} by the calibrated model${range}, ${formatSeconds(calibration.measuredSeconds)} measured.`;
}

/** Where a pool is the bottleneck, its size is the next question. */
function poolLine(analysis: Analysis): string {
  if (analysis.bottleneck?.kind !== 'pool') return '';
  const answer = whatIf(analysis);
  const [advice] = answer.pools ?? [];
  return advice ? wrap(poolAdviceText(advice, answer)) : '';
}

function methodLine({ estimator, resources: [first] }: Analysis): string {
  if (!estimator) return '';
  const { method, observedSeconds, lowestThroughput, highestThroughput } = estimator;
  const [lowest, highest] = [formatRate(lowestThroughput), formatRate(highestThroughput)];
  const span = `${formatSeconds(observedSeconds)} at ${lowest === highest ? lowest : `${lowest} to ${highest}`}`;
  if (method === 'demand-law') return `Method: the service demand law, over ${span}.`;
  const background = first?.backgroundUtilization
    ? `; ${formatPercent(first.backgroundUtilization)} of ${first.id} is background`
    : '';
  return `Method: regression, over ${span}${background}.`;
}

export function renderAnalysis(analysis: Analysis): string {
  const notes = [responseLine(analysis), methodLine(analysis)].filter(Boolean).map((line) => wrap(line));
  return [
    style.bold(wrap(headline(analysis))),
    renderResources(analysis.resources),
    renderClasses(analysis),
    poolLine(analysis),
    notes.join('\n'),
    renderWarnings(analysis.warnings),
  ]
    .filter(Boolean)
    .join('\n\n');
}
