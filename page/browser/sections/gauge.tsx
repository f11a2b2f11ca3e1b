import type { VNode } from 'preact';
import type { Estimate } from '../../../shared/analysis.js';
import { formatRate } from '../../../shared/format.js';
import { isTight, percentOf } from '../parts/bar.js';

interface GaugeProps {
  throughput: number | null;
  saturation: Estimate;
  isUpperBound?: boolean;
}

/** Today's load on the way to saturation. The figures below it say the same in words. */
export function Gauge({ throughput, saturation, isUpperBound }: GaugeProps): VNode {
  const { estimate, low, high } = saturation;
  const end = 1.04 * Math.max(throughput ?? 0, Math.min(high, 2 * estimate));
  const today = (throughput ?? 0) / end;
  const labelAt = (ratio: number) => ({ left: `clamp(3.5rem, ${percentOf(ratio)}, 100% - 3.5rem)` });
  return (
    <div class={isTight((throughput ?? 0) / estimate) ? 'gauge tight' : 'gauge'} aria-hidden="true">
      {throughput !== null && (
        <span class="above" style={labelAt(today)}>
          today {formatRate(throughput)}
        </span>
      )}
      <div class="track">
        <span class="fill" style={{ width: percentOf(today) }} />
        <span class="interval" style={{ left: percentOf(low / end), width: percentOf((high - low) / end) }} />
      </div>
      <span class="mark" style={{ left: percentOf(estimate / end) }} />
      <span class="below" style={labelAt(estimate / end)}>
        {isUpperBound ? 'at most' : 'saturation'} {formatRate(estimate)}
      </span>
    </div>
  );
}
