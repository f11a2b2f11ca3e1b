import type { VNode } from 'preact';
import { formatTime } from '../../../shared/format.js';
import { Problem } from '../parts/notices.js';
import { plain } from '../words.js';
import type { Polled } from './use-polled.js';

export function Pulse({
  polled: { value, failure, isLoading },
  time: seconds,
  isPast,
}: {
  polled: Polled<unknown>;
  /** Of the figures. */
  time?: number | null;
  isPast?: boolean;
}): VNode | null {
  if (failure?.isAnswer === false) return <span class="pulse limit">Not answering</span>;
  if (isLoading) return <span class="pulse muted">Loading…</span>;
  if (!value) return null;
  const time = seconds == null ? '' : formatTime(seconds);
  return isPast ? (
    <span class="pulse muted">{time}</span>
  ) : (
    <span class="pulse today">Live {time && `· ${time}`}</span>
  );
}

export function Trouble({ polled: { failure, time } }: { polled: Polled<unknown> }): VNode | null {
  if (!failure) return null;
  return (
    <Problem>
      {plain(failure.message)} {time !== undefined && `The figures below are from ${formatTime(time)}. `}
      {!failure.isAnswer && 'This page keeps trying.'}
    </Problem>
  );
}
