import type { Warning } from '../../shared/warning.js';

/** A message that quotes a bad line differs in every sample, so their number is bounded. */
const MAX_MESSAGES_PER_CODE = 8;

/** The distinct warnings of a run of samples, in the order in which they came. */
export class WarningLog {
  private readonly messages = new Map<string, Set<string>>();

  add(warnings: readonly Warning[]): void {
    for (const { code, message } of warnings) {
      const known = this.messages.get(code) ?? new Set<string>();
      if (known.size < MAX_MESSAGES_PER_CODE) this.messages.set(code, known.add(message));
    }
  }

  all(): Warning[] {
    return [...this.messages].flatMap(([code, messages]) =>
      Array.from(messages, (message) => ({ code, message })),
    );
  }
}
