import type { ComponentChildren, VNode } from 'preact';
import type { Warning } from '../../../shared/warning.js';
import { Prose } from './prose.js';

/** Something went wrong, and the reader should know at once. */
export function Problem({ children }: { children: ComponentChildren }): VNode {
  return (
    <div class="notice problem" role="alert">
      {children}
    </div>
  );
}

/** Stands where a chart or table would be, and says why it is not there. */
export function Absent({ children }: { children: ComponentChildren }): VNode {
  return <div class="absent">{children}</div>;
}

export function Warnings({ warnings }: { warnings: readonly Warning[] }): VNode | null {
  if (warnings.length === 0) return null;
  return (
    <ul class="notice warnings" aria-label="Warnings">
      {warnings.map(({ code, message }) => (
        <li>
          <Prose text={message} /> <span class="code">{code}</span>
        </li>
      ))}
    </ul>
  );
}
