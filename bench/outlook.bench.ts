// Backtests the outlook on generated traffic, or on the series in the folder OUTLOOK_SERIES.
// OUTLOOK_CHOOSE=1 also chooses the method's priors anew, leaving out one series at a time.
import { outlook } from '../analyzer/forecast/outlook/index.js';
import type { Priors } from '../analyzer/forecast/outlook/projection.js';
import { renderTable } from '../cli/terminal/table.js';
import { formatNumber, formatPercent, formatSeconds } from '../shared/format.js';
import { median } from '../shared/statistics.js';
import { makeTraffic } from '../test/support/traffic.js';
import { backtest, scoreOf, withoutDates, type Trial } from './outlook/backtest.js';
import { generateSeries, readSeries } from './outlook/series.js';

const MIN_RANGE_HOLDS = 0.8;
const MAX_SECONDS = 0.05;

const { OUTLOOK_SERIES, OUTLOOK_CHOOSE } = process.env;
const series = OUTLOOK_SERIES
  ? readSeries(OUTLOOK_SERIES)
  : Array.from({ length: 20 }, (_, seed) => generateSeries(seed));

/** Each series' trials under the priors that did best on all the others. */
function leftOutTrials(): Trial[] {
  const candidates = [0.1, 0.15, 0.25].flatMap((weeklyChange) =>
    [0.0025, 0.005, 0.01].flatMap((weeklyGrowth) =>
      [0.9, 0.95].map((damping): Priors => ({ weeklyChange, weeklyGrowth, damping })),
    ),
  );
  const runs = candidates.map((priors) => ({
    priors,
    bySeries: series.map((each) => backtest(each, { priors })),
  }));
  return series.flatMap(({ name }, leftOut) => {
    const lossOf = (run: (typeof runs)[number]): number =>
      scoreOf(run.bySeries.toSpliced(leftOut, 1).flat()).lossDays;
    const best = runs.reduce((a, b) => (lossOf(b) < lossOf(a) ? b : a));
    console.log(`Without ${name}: ${JSON.stringify(best.priors)}`);
    return best.bySeries[leftOut]!;
  });
}

const withHistory = (historyDays?: number): Trial[] =>
  series.flatMap((each) => backtest(each, { historyDays }));
const whole = withHistory();
const rows: [string, Trial[]][] = [
  ['all history', whole],
  ['90 days', withHistory(90)],
  ['28 days', withHistory(28)],
];
if (OUTLOOK_CHOOSE) rows.push(['all, priors from the others', leftOutTrials()]);
console.log(
  renderTable(
    [
      `${series.length} series, ${whole.length} cases`,
      'range holds',
      'false alarms',
      'missed',
      'Brier',
      'loss (days)',
    ],
    [...rows, ['never a date', withoutDates(whole)] as const].map(([name, trials]) => {
      const { rangeHolds, falseAlarms, missed, brier, lossDays } = scoreOf(trials);
      return [
        name,
        ...[rangeHolds, falseAlarms, missed].map((share) => formatPercent(share)),
        brier.toFixed(3),
        formatNumber(lossDays),
      ];
    }),
  ),
);

// What a daemon has after five years: 90 days of five-minute means, and daily peaks before them.
const time = 1_800_000_000;
const points = makeTraffic({ now: time, days: 90, peak: () => 500, dayNoise: 0.03, pointNoise: 0.05 });
const earlierPeaks = generateSeries(1, 5).peaks.map((throughput, day) => ({
  time: time - day * 86_400,
  throughput,
}));
const seconds = median(
  Array.from({ length: 15 }, () => {
    const startedAt = performance.now();
    outlook(points, { time, earlierPeaks, saturation: { estimate: 1000, low: 900, high: 1100 } });
    return (performance.now() - startedAt) / 1000;
  }),
);
console.log(`\nOne outlook on five years takes ${formatSeconds(seconds)}.`);

const isMet =
  seconds <= MAX_SECONDS && rows.every(([, trials]) => scoreOf(trials).rangeHolds >= MIN_RANGE_HOLDS);
console.log(
  `Marks: the range holds ${formatPercent(MIN_RANGE_HOLDS)} of the time, and one outlook takes ${formatSeconds(MAX_SECONDS)}. ${isMet ? 'Met' : 'Missed'}.`,
);
if (!isMet) process.exitCode = 1;
