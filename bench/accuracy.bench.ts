// Forecasts from recordings at light load, against the load tests that were run around them.
import { join } from 'node:path';
import { renderTable } from '../cli/terminal/table.js';
import { formatNumber, formatPercent, UNKNOWN } from '../shared/format.js';
import { GOALS, missedGoals, RECORDINGS, scoreRecordings, summarize, type Score } from './accuracy/score.js';

function signed(ratio: number | null): string {
  if (ratio === Infinity) return 'overload';
  return ratio === null ? UNKNOWN : `${ratio > 0 ? '+' : ''}${formatPercent(ratio)}`;
}

const rowOf = ({ forecast, ...score }: Score): string[] => [
  `${score.name}${score.isSteady ? '' : ' *'}`,
  `${score.bottleneck}${score.isRightBottleneck ? '' : ' (wrong)'}`,
  formatNumber(score.realThroughput),
  `${formatNumber(forecast.estimate)} (${formatNumber(forecast.low)} to ${formatNumber(forecast.high)})`,
  ...[score.errorRatio, score.plainErrorRatio, score.responseErrorRatio, score.changeErrorRatio].map(signed),
];

for (const [set, goals] of Object.entries(GOALS)) {
  const scores = await scoreRecordings(join(RECORDINGS, set));
  const summary = summarize(scores);
  console.log(
    renderTable(
      [set, 'Bottleneck', 'Real', 'Forecast', 'Error', 'X / U', 'Response', 'Larger pool'],
      scores.map(rowOf),
      [0, 1],
    ),
  );
  console.log(`
Error: median ${formatPercent(summary.medianError)}, worst ${formatPercent(summary.worstError)}; X / U: ${formatPercent(summary.plainMedianError)} and ${formatPercent(summary.plainWorstError)}.
The interval holds in ${formatPercent(summary.coveredShare)}, with a median high/low of ${formatNumber(summary.medianWidth)}. False hidden limits: ${formatPercent(summary.falseAlarmShare)}.
Response at 70% load: median error ${formatPercent(summary.medianResponseError)}. Its interval holds at ${formatPercent(summary.responseCoveredShare)} of all measured loads.
`);
  const missed = missedGoals(summary, goals);
  if (missed.length > 0) {
    console.log(`Missed: ${missed.join('; ')}\n`);
    process.exitCode = 1;
  }
}
console.log(
  '* The load tests differ by over 20%, so the goal for the worst error leaves it out. Every figure counts it.',
);
