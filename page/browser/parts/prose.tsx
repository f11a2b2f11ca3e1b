import type { VNode } from 'preact';
import { plain } from '../words.js';

/** Dates, flags, and commands between backticks. */
const UNBROKEN = /(\d{4}-\d\d-\d\d|(?<=\s)--[a-z][a-z.-]*[a-z]|`[^`]{1,60}`)/;

/** A message whose dates and flags do not break at their hyphens. */
export function Prose({ text }: { text: string }): VNode {
  const parts = plain(text)
    .split(UNBROKEN)
    .map((part, index) => {
      if (index % 2 === 0) return part;
      return /^\d/.test(part) ? (
        <time>{part}</time>
      ) : (
        <code class="unbroken">{part.replaceAll('`', '')}</code>
      );
    });
  return <>{parts}</>;
}
