import type { VNode } from 'preact';
import { clamp } from '../../../shared/arithmetic.js';
import { formatPercent } from '../../../shared/format.js';

/** From this utilization on, waiting takes most of a request's time. */
const TIGHT_RATIO = 0.85;

export function percentOf(ratio: number): string {
  return `${clamp(ratio, 0, 1) * 100}%`;
}

export function isTight(utilization: number): boolean {
  return utilization >= TIGHT_RATIO;
}

/** A utilization, with its background part paler. */
export function Bar({ ratio, background }: { ratio: number | null; background?: number | null }): VNode {
  if (ratio === null) return <span class="note">unknown</span>;
  return (
    <span class="bar">
      <span class={isTight(ratio) ? 'track tight' : 'track'} aria-hidden="true">
        <span class="fill" style={{ width: percentOf(ratio) }} />
        <span class="background" style={{ width: percentOf(Math.min(ratio, background ?? 0)) }} />
      </span>
      <span>{formatPercent(ratio)}</span>
    </span>
  );
}
