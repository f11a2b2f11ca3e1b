import { resourceName, saturationSentence } from '../../analyzer/forecast/analysis/headline.js';
import { formatNumber, formatPercent, formatRate, formatSeconds, UNKNOWN } from '../../shared/format.js';
import type { Forecast, Upgrade, WhatIfAnswer } from '../../shared/what-if.js';
import { renderResources } from './analysis.js';
import { renderTable } from './table.js';
import { renderWarnings, style, wrap } from './text.js';

const FIGURES: [string, (forecast: Forecast) => string][] = [
  ['Throughput', ({ throughput }) => formatRate(throughput)],
  ['Mean response', ({ responseSeconds }) => formatSeconds(responseSeconds?.mean)],
  ['50th percentile', ({ responseSeconds }) => formatSeconds(responseSeconds?.p50)],
  ['95th percentile', ({ responseSeconds }) => formatSeconds(responseSeconds?.p95)],
  ['99th percentile', ({ responseSeconds }) => formatSeconds(responseSeconds?.p99)],
  ['Bottleneck', ({ bottleneck }) => bottleneck?.id ?? UNKNOWN],
  ['Saturates at', ({ saturationThroughput }) => formatRate(saturationThroughput?.estimate)],
  ['Room left', ({ headroomRatio }) => formatPercent(headroomRatio)],
];

function verdict({
  stable,
  arrivalRate,
  responseSeconds,
  bottleneck,
  saturationThroughput,
}: WhatIfAnswer): string {
  if (!bottleneck || !saturationThroughput) return 'There is no forecast to answer from.';
  const limit = saturationSentence(bottleneck, saturationThroughput);
  if (stable === null) return limit;
  if (saturationThroughput.estimate === 0) return 'The service is overloaded at any load.';
  if (!responseSeconds) return `The service is overloaded at ${formatRate(arrivalRate)}. ${limit}`;
  const { mean, p95 } = responseSeconds;
  return `At ${formatRate(arrivalRate)} the service answers in ${formatSeconds(mean)} (95% within ${formatSeconds(p95)}). ${limit}`;
}

function targetLine({ target }: WhatIfAnswer): string {
  if (target?.maxThroughput == null) return '';
  const { met, maxThroughput, replicasNeeded } = target;
  if (maxThroughput === 0) return 'The target cannot be met at any load.';
  const state = met === null ? '' : `The target is ${met ? 'met' : 'missed'}. `;
  const replicas =
    replicasNeeded === null
      ? ''
      : `; this load needs ${formatNumber(replicasNeeded)} ${replicasNeeded === 1 ? 'replica' : 'replicas'}`;
  return `${state}It holds up to ${formatRate(maxThroughput)}${replicas}.`;
}

function upgradeRow({
  resource,
  change,
  saturationThroughput,
  gainRatio,
  nextBottleneck,
}: Upgrade): string[] {
  return [
    change.servers ? `${resource} ×${formatNumber(change.servers)}` : `${resource} twice as fast`,
    formatRate(saturationThroughput),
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
    answer.bottleneck && renderResources(answer.resources),
    upgrades.length > 0 &&
      renderTable(['Upgrade', 'Saturates at', 'Gain', 'Then limited by'], upgrades, [0, 3]),
    renderWarnings(answer.warnings),
  ]
    .filter(Boolean)
    .join('\n\n');
}
