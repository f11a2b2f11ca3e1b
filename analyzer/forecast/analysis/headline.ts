import type { Analysis, Bottleneck, Estimate } from '../../../shared/analysis.js';
import { formatNumber, formatPercent, formatRate } from '../../../shared/format.js';

/** As it reads inside a sentence. */
export function resourceName({ id, kind, label }: Bottleneck): string {
  if (kind === 'cpu' && id.toLowerCase() === 'cpu') return 'the CPU';
  if (kind === 'cpu-quota') return 'the CPU quota';
  if (kind === 'thread') return label ? `the thread ${JSON.stringify(label)}` : 'the busiest thread';
  return id;
}

/** `a, b and c`, or `a, b and 7 more`. */
export function listOf(items: readonly string[], most = 5): string {
  const shown =
    items.length > most ? [...items.slice(0, most - 1), `${items.length - most + 1} more`] : items;
  return shown.length > 1 ? `${shown.slice(0, -1).join(', ')} and ${shown.at(-1)}` : shown.join('');
}

/** What saturates first, and at what rate. */
export function saturationSentence(bottleneck: Bottleneck, { estimate, low, high }: Estimate): string {
  const name = resourceName(bottleneck).replace(/^the /, 'The ');
  return `${name} saturates first, at about ${formatNumber(estimate)} requests/s (90% interval ${formatNumber(low)} to ${formatNumber(high)}).`;
}

/** The answer in words: what saturates first, at what rate, and how much room is left. */
export function headline(analysis: Analysis): string {
  const { bottleneck, saturationThroughput, throughput, headroomRatio, resources } = analysis;
  if (bottleneck && saturationThroughput) {
    const answer = saturationSentence(bottleneck, saturationThroughput);
    if (throughput === null) return answer;
    return `${answer} At ${formatRate(throughput)}, ${formatPercent(headroomRatio)} of that is left.`;
  }
  const busiest = resources[0];
  if (busiest?.utilization == null) return 'There is no forecast yet.';
  return `There is no forecast. The busiest resource is ${resourceName(busiest)}, at ${formatPercent(busiest.utilization)}.`;
}
