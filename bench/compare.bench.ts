// How often `compare` calls an unchanged service worse, and how often it finds a request that costs 25% more.
import { renderTable } from '../cli/terminal/table.js';
import { formatPercent } from '../shared/format.js';
import { DIFFERENCES, recordedPairs, seededPair, verdictShares, type Pair } from './compare/trials.js';

const SEEDS = 100;
const COST_FACTORS = [1, 1.25];
const MAX_FALSE_SHARE = 0.05;
const MIN_FOUND_SHARE = 0.9;

const cases: [name: string, pairs: Pair[][]][] = (
  Object.keys(DIFFERENCES) as (keyof typeof DIFFERENCES)[]
).map((difference) => [
  `seeded: ${difference}`,
  COST_FACTORS.map((factor) =>
    Array.from({ length: SEEDS }, (_, seed) => seededPair(seed + 1, difference, factor)),
  ),
]);
cases.push(['halves of real recordings', await recordedPairs(COST_FACTORS)]);

const rows = cases.map(([name, [unchanged, dearer]]) => ({
  name,
  count: unchanged!.length,
  unchanged: verdictShares(unchanged!),
  dearer: verdictShares(dearer!),
}));
console.log(
  renderTable(
    ['What else differs', 'pairs', 'unchanged: worse', 'same', 'unknown', '25% dearer: worse', 'same'],
    rows.map(({ name, count, unchanged, dearer }) => [
      name,
      String(count),
      ...[unchanged.worse, unchanged.same, unchanged.unknown, dearer.worse, dearer.same].map((share) =>
        formatPercent(share),
      ),
    ]),
  ),
);

// The recordings have under a minute a side, so only their false alarms count.
const missed = rows.filter(
  ({ name, unchanged, dearer }) =>
    unchanged.worse > MAX_FALSE_SHARE + 1e-9 ||
    (name.startsWith('seeded') && dearer.worse < MIN_FOUND_SHARE - 1e-9),
);
console.log(
  `\nMarks: at most ${formatPercent(MAX_FALSE_SHARE)} false, and ${formatPercent(MIN_FOUND_SHARE)} found from half an hour a side.`,
  missed.length > 0 ? `Missed: ${missed.map(({ name }) => name).join('; ')}.` : 'Met.',
);
if (missed.length > 0) process.exitCode = 1;
