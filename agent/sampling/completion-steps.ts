import type { Interval } from '../../shared/interval.js';
import type { CompletionReading } from '../completions/source.js';

export type CompletionStep = Pick<Interval, 'completions' | 'responses'>;

/** What was completed between two readings; null when a counter restarted in between. */
export function completionStep(before: CompletionReading, now: CompletionReading): CompletionStep | null {
  const counts = Object.entries(now.totals).map(([name, total]): [string, number] => [
    name,
    total - (Object.hasOwn(before.totals, name) ? before.totals[name]! : 0),
  ]);
  if (now.restarted || counts.some(([, count]) => count < 0)) return null;
  const step: CompletionStep = { completions: Object.fromEntries(counts) };
  if (before.responses && now.responses) {
    const count = now.responses.count - before.responses.count;
    const sumSeconds = now.responses.sumSeconds - before.responses.sumSeconds;
    if (count >= 0 && sumSeconds >= 0) step.responses = { count, sumSeconds };
  }
  return step;
}
