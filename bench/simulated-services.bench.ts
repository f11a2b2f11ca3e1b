// Forecasts for services simulated request by request, whose limits are known.
import { renderTable } from '../cli/terminal/table.js';
import { formatNumber, formatPercent } from '../shared/format.js';
import { FAMILIES, summarizeTrials, trialOf, type Trial } from './accuracy/simulated.js';

/** No constant was chosen on these seeds. */
const SEEDS = Array.from({ length: 100 }, (_, index) => 10_000 + index);
const MAX_FALSE_ALARM_SHARE = 0.05;

function rowOf(name: string, trials: readonly Trial[]): string[] {
  const { namedShare, medianError, coveredShare, medianWidth, hiddenShare, confirmedShare, upperBoundShare } =
    summarizeTrials(trials);
  const shares = [namedShare, medianError, coveredShare, hiddenShare, confirmedShare, upperBoundShare];
  return [name, ...shares.map(formatPercent), formatNumber(medianWidth)];
}

const families = Object.entries(FAMILIES).map(([name, family]) => ({
  name,
  isHidden: family.kind === 'hidden',
  trials: SEEDS.map((seed) => trialOf(family, seed)),
}));
const quiet = families.filter(({ isHidden }) => !isHidden);
console.log(
  renderTable(
    ['Limit', 'Named', 'Error', 'Holds', 'Hidden', 'Confirmed', 'At most', 'High/low'],
    [
      ...families.map(({ name, trials }) => rowOf(name, trials)),
      rowOf(
        'all with no hidden limit',
        quiet.flatMap(({ trials }) => trials),
      ),
    ],
    [0],
  ),
);
const noisy = quiet.filter(({ trials }) => summarizeTrials(trials).hiddenShare >= MAX_FALSE_ALARM_SHARE);
if (noisy.length > 0) {
  console.log(`Missed: under 5% false hidden limits, for ${noisy.map(({ name }) => name).join('; ')}`);
  process.exitCode = 1;
}
