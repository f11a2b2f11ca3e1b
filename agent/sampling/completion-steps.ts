import type { Interval } from '../../shared/interval.js';
import { setOwn } from '../../shared/records.js';
import type { CompletionReading } from '../completions/source.js';

export type CompletionStep = Pick<Interval, 'completions' | 'responses'>;

/** What was completed between two readings; null when a counter restarted in between. */
export function completionStep(before: CompletionReading, now: CompletionReading): CompletionStep | null {
  if (now.restarted) return null;
  const completions: Record<string, number> = {};
  const earlier = new Map(Object.entries(before.totals));
  for (const [name, total] of Object.entries(now.totals)) {
    const count = total - (earlier.get(name) ?? 0);
    if (count < 0) return null;
    setOwn(completions, name, count);
  }
  const step: CompletionStep = { completions };
  if (before.responses && now.responses) {
    const count = now.responses.count - before.responses.count;
    const sumSeconds = now.responses.sumSeconds - before.responses.sumSeconds;
    if (count >= 0 && sumSeconds >= 0) step.responses = { count, sumSeconds };
  }
  return step;
}
