import { resourceName, saturationSentence } from '../../analyzer/forecast/analysis/headline.js';
import {
  formatLimit,
  formatReach,
  formatRoom,
  formatResponseRange,
  poolAdviceText,
  UNCALIBRATED_NOTE,
} from '../../analyzer/forecast/what-if/sentences.js';
import { formatNumber, formatPercent, formatRate, formatSeconds, UNKNOWN } from '../../shared/format.js';
import type { Forecast, Upgrade, WhatIfAnswer } from '../../shared/what-if.js';
import { renderResources } from './analysis.js';
import { renderTable } from './table.js';
import { renderWarnings, style, wrap } from './text.js';

const FIGURES: [string, (forecast: Forecast) => string][] = [
  ['Throughput', ({ throughput }) => formatRate(throughput)],
  ['Mean response', ({ responseSeconds }) => formatSeconds(responseSeconds?.mean)],
  ['  90% interval', ({ responseRange }) => (responseRange ? formatResponseRange(responseRange) : UNKNOWN)],
  ['50th percentile', ({ responseSeconds }) => formatSeconds(responseSeconds?.p50)],
  ['95th percentile', ({ responseSeconds }) => formatSeconds(responseSeconds?.p95)],
  ['99th percentile', ({ responseSeconds }) => formatSeconds(responseSeconds?.p99)],
  ['Bottleneck', ({ bottleneck }) => bottleneck?.id ?? UNKNOWN],
  ['Saturates at', (each) => formatLimit(each.saturationThroughput?.estimate, each.saturationIsUpperBound)],
  ['Room left', formatRoom],
];

function verdict({
  stable,
  arrivalRate,
  responseSeconds,
  bottleneck,
  saturationThroughput,
  saturationIsUpperBound,
  resources,
}: WhatIfAnswer): string {
  if (!bottleneck || !saturationThroughput) return 'There is no forecast to answer from.';
  const limit = saturationSentence(bottleneck, saturationThroughput, resources, saturationIsUpperBound);
  if (stable === null) return limit;
  if (saturationThroughput.estimate === 0) return 'The service is overloaded at any load.';
  if (!responseSeconds) return `The service is overloaded at ${formatRate(arrivalRate)}. ${limit}`;
  const { mean, p95 } = responseSeconds;
  const proviso = saturationIsUpperBound ? 'If nothing unseen saturates, at' : 'At';
  return `${proviso} ${formatRate(arrivalRate)} the service answers in ${formatSeconds(mean)} (95% within ${formatSeconds(p95)}). ${limit}`;
}

function targetLine({ target, saturationIsUpperBound }: WhatIfAnswer): string {
  if (target?.maxThroughput == null) return '';
  const { met, maxThroughput, replicasNeeded } = target;
  if (maxThroughput === 0) return 'The target cannot be met at any load.';
  const state =
    met === null
      ? ''
      : `The target ${met && saturationIsUpperBound ? 'may be' : 'is'} ${met ? 'met' : 'missed'}. `;
  const replicas =
    replicasNeeded === null
      ? ''
      : `; this load needs ${saturationIsUpperBound ? 'at least ' : ''}${formatNumber(replicasNeeded)} ${replicasNeeded === 1 ? 'replica' : 'replicas'}`;
  return `${state}It holds up to ${formatReach(target, saturationIsUpperBound)}${replicas}.`;
}

function upgradeRow({
  resource,
  change,
  saturationThroughput,
  saturationIsUpperBound,
  gainRatio,
  nextBottleneck,
}: Upgrade): string[] {
  return [
    change.servers ? `${resource} ×${formatNumber(change.servers)}` : `${resource} twice as fast`,
    formatLimit(saturationThroughput, saturationIsUpperBound),
    gainRatio < 0.005 ? 'nothing' : `+${formatPercent(gainRatio)}`,
    resourceName(nextBottleneck),
  ];
}

export function renderWhatIf(answer: WhatIfAnswer): string {
  const comparison = FIGURES.map(([name, figure]) => [name, figure(answer.before), figure(answer)]);
  const upgrades = answer.upgrades.map(upgradeRow);
  return [
    style.bold(wrap(`${verdict(answer)} ${targetLine(answer)}`.trim())),
    answer.bottleneck && renderTable(['', 'Today', 'Scenario'], comparison),
    answer.responseSeconds &&
      answer.responseIsCalibrated === false &&
      !answer.target &&
      style.dim(wrap(UNCALIBRATED_NOTE)),
    answer.bottleneck && renderResources(answer.resources),
    ...(answer.pools ?? []).map((advice) => wrap(poolAdviceText(advice, answer))),
    upgrades.length > 0 &&
      renderTable(['Upgrade', 'Saturates at', 'Gain', 'Then limited by'], upgrades, [0, 3]),
    renderWarnings(answer.warnings),
  ]
    .filter(Boolean)
    .join('\n\n');
}
