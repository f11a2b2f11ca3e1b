import type { Estimate } from '../../shared/analysis.js';
import type { Comparison } from '../../shared/comparison.js';
import { formatChange, formatPercent } from '../../shared/format.js';
import { renderTable } from './table.js';
import { renderWarnings, style, wrap } from './text.js';

const formatRange = ({ low, high }: Estimate): string => `${formatChange(low)} to ${formatChange(high)}`;

function verdictSentence({ verdict, tolerance, saturationChange: change }: Comparison): string {
  const size =
    change &&
    ` The saturation throughput changed by ${formatChange(change.estimate)} (90% interval ${formatRange(change)}).`;
  const sentences = {
    worse: 'Worse: the service saturates sooner.',
    better: 'Better: the service saturates later.',
    same: `The same, within ${formatPercent(tolerance)}.`,
    unknown: 'Unknown: there is too little evidence.',
  };
  return sentences[verdict] + (size ?? '');
}

export function renderComparison(
  comparison: Comparison & { before: string; after: string },
): (string | false)[] {
  const { resources, warnings, before, after } = comparison;
  const rows = resources.map(({ id, demandChange }) => [
    id,
    formatChange(demandChange.estimate),
    formatRange(demandChange),
  ]);
  return [
    `${style.bold(wrap(verdictSentence(comparison)))}\n${wrap(`Compared: ${before}, and ${after}.`)}`,
    rows.length > 0 && renderTable(['Resource', 'Demand per request', '90% interval'], rows),
    renderWarnings(warnings),
  ];
}
