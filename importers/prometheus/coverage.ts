import type { Timeline } from './timeline.js';

/** Within a series, a window may lack one sample, or this share of them, and still give a true rate. */
const MISSING_SHARE = 0.1;

/**
 * For each step, 1 when its window was scraped throughout, else the share that was. A host that comes or
 * goes fills only part of a window, and its rate there is diluted (Prometheus) or stretched (VictoriaMetrics).
 */
export function coverageOf(samples: ArrayLike<number>, { grid, windowSeconds }: Timeline): Float64Array {
  const reach = Math.ceil(windowSeconds / grid.stepSeconds);
  return Float64Array.from({ length: grid.points }, (_, step) => {
    const [before, own, after] = [samples[step - reach] || 0, samples[step] || 0, samples[step + reach] || 0];
    const full = Math.max(before, own, after);
    const slack = before && after ? Math.max(1, MISSING_SHARE * full) : 0;
    return own === 0 ? 0 : own >= full - slack ? 1 : own / full;
  });
}
