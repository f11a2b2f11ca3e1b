// The date of saturation on seeded traffic whose true date is known, beside straight lines.
import { renderTable } from '../cli/terminal/table.js';
import { formatNumber, formatPercent, formatSeconds } from '../shared/format.js';
import {
  coveredShare,
  datedShare,
  medianErrorDays,
  METHODS,
  runTrials,
  type Trial,
} from './outlook/backtest.js';

const SERIES = 300;
const MIN_ADVANTAGE = 3;
const MAX_FALSE_SHARE = 0.05;

const growing = (['linear growth', 'compound growth', 'growth and a shift'] as const).map(
  (family) => [family, runTrials(family, SERIES)] as const,
);
const undated = (['flat', 'flat and a shift', 'falling'] as const).map(
  (family) => [family, runTrials(family, SERIES)] as const,
);

const advantage = (trials: Trial[]): number =>
  Math.min(medianErrorDays(trials, 'line, last day'), medianErrorDays(trials, 'line, last week')) /
  medianErrorDays(trials, 'kneepoint');

console.log(`Median error in days (share of ${SERIES} series given a date), from 21 to 90 days of history\n`);
console.log(
  renderTable(
    ['traffic', ...METHODS, 'less error', 'true date in range'],
    growing.map(([family, trials]) => [
      family,
      ...METHODS.map(
        (method) =>
          `${formatNumber(medianErrorDays(trials, method))} (${formatPercent(datedShare(trials, method))})`,
      ),
      `${formatNumber(advantage(trials))}x`,
      formatPercent(coveredShare(trials)),
    ]),
  ),
);

console.log('\nFalse dates\n');
console.log(
  renderTable(
    ['traffic', ...METHODS],
    undated.map(([family, trials]) => [
      family,
      ...METHODS.map((method) => formatPercent(datedShare(trials, method))),
    ]),
  ),
);

console.log('\nkneepoint by length of history\n');
console.log(
  renderTable(
    ['days', 'growth dated', 'median error', 'true date in range', 'false dates, flat', 'CPU a series'],
    [14, 28, 56, 90].map((days) => {
      const trials = [...runTrials('linear growth', 50, days), ...runTrials('compound growth', 50, days)];
      return [
        String(days),
        formatPercent(datedShare(trials, 'kneepoint')),
        formatNumber(medianErrorDays(trials, 'kneepoint')),
        formatPercent(coveredShare(trials)),
        formatPercent(datedShare(runTrials('flat', 100, days), 'kneepoint')),
        formatSeconds(trials.reduce((sum, { cpuSeconds }) => sum + cpuSeconds, 0) / trials.length),
      ];
    }),
  ),
);

const missed = [
  ...growing.filter(([, trials]) => !(advantage(trials) >= MIN_ADVANTAGE)),
  ...undated.filter(([, trials]) => datedShare(trials, 'kneepoint') >= MAX_FALSE_SHARE),
].map(([family]) => family);
console.log(
  `\nTargets: ${MIN_ADVANTAGE}x less error than the last day's and the last week's line, and false dates under ${formatPercent(MAX_FALSE_SHARE)}.`,
  missed.length > 0 ? `Missed: ${missed.join(', ')}.` : 'Met.',
);
if (missed.length > 0) process.exitCode = 1;
