import type { ComponentChildren, VNode } from 'preact';
import { plain } from '../words.js';

interface FrameProps {
  /** The host or the report. */
  subject: string;
  /** The right side of the top bar. */
  status?: ComponentChildren;
  children: ComponentChildren;
}

export function Frame({ subject, status, children }: FrameProps): VNode {
  return (
    <>
      <header class="top">
        <span class="brand">
          <svg viewBox="0 0 24 24" aria-hidden="true">
            <rect width="24" height="24" rx="6" />
            <path d="M5 17.5c9 0 12-1 13-12" />
          </svg>
          kneepoint
        </span>
        <span class="subject">{plain(subject)}</span>
        <div class="status">{status}</div>
      </header>
      <main>{children}</main>
    </>
  );
}
