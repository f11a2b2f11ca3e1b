import type { Analysis, Bottleneck, Estimate, ResourceAnalysis } from '../../../shared/analysis.js';
import { formatNumber, formatPercent, formatRate } from '../../../shared/format.js';
import { isOpenEnded } from './bottleneck.js';
import { SETTLING_STEPS, upperBoundOf } from './upper-bound.js';

/** As it reads inside a sentence. */
export function resourceName({ id, kind, label }: Bottleneck): string {
  if (kind === 'cpu' && id.toLowerCase() === 'cpu') return 'the CPU';
  if (kind === 'cpu-quota') return label ? `the CPU quota of ${label}` : 'the CPU quota';
  if (kind === 'interpreter-lock') return "the interpreter's lock";
  if (kind === 'hidden') return 'an unseen limit';
  if (kind === 'thread') return label ? `the thread ${JSON.stringify(label)}` : 'the busiest thread';
  return id;
}

/** `a, b and c`, or `a, b and 7 more`. */
export function listOf(items: readonly string[], most = 5): string {
  const shown =
    items.length > most ? [...items.slice(0, most - 1), `${items.length - most + 1} more`] : items;
  return shown.length > 1 ? `${shown.slice(0, -1).join(', ')} and ${shown.at(-1)}` : shown.join('');
}

/** What is said of the first resource, which may be a limit that the load has yet to prove. */
export function saturationVerb([first]: readonly ResourceAnalysis[]): string {
  return first && (isOpenEnded(first) || first.isUnconfirmed) ? 'may saturate' : 'saturates';
}

/** What saturates first, and at what rate; or, where something unmeasured may come sooner, the most to expect. */
export function saturationSentence(
  bottleneck: Bottleneck,
  { estimate, low, high }: Estimate,
  resources: readonly ResourceAnalysis[],
  isUpperBound = false,
): string {
  const name = resourceName(bottleneck);
  const rate = `about ${formatNumber(estimate)} requests/s (90% interval ${formatNumber(low)} to ${formatNumber(high)})`;
  if (isUpperBound) return `The service can take at most ${rate}, the limit of ${name}.`;
  return `${name.replace(/^the /, 'The ').replace(/^an /, 'An ')} ${saturationVerb(resources)} first, at ${rate}.`;
}

/** Why the forecast is only an upper bound and what would settle it, where no warning says so. */
export function upperBoundHint(analysis: Analysis): string | null {
  const cause = upperBoundOf(analysis.resources, analysis)?.cause;
  return cause && cause !== 'waiting' ? SETTLING_STEPS[cause] : null;
}

/** The answer in words: what saturates first, at what rate, and how much room is left. */
export function headline(analysis: Analysis): string {
  const { bottleneck, saturationThroughput, saturationIsUpperBound, throughput, headroomRatio, resources } =
    analysis;
  if (bottleneck && saturationThroughput) {
    const answer = saturationSentence(bottleneck, saturationThroughput, resources, saturationIsUpperBound);
    const room =
      throughput !== null && `At ${formatRate(throughput)}, ${formatPercent(headroomRatio)} of that is left.`;
    return [answer, room, upperBoundHint(analysis)].filter(Boolean).join(' ');
  }
  const busiest = resources[0];
  if (busiest?.utilization == null) return 'There is no forecast yet.';
  return `There is no forecast. The busiest resource is ${resourceName(busiest)}, at ${formatPercent(busiest.utilization)}.`;
}
