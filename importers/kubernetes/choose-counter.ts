import { formatRate } from '../../shared/format.js';
import { meanReported } from '../../shared/step-values.js';
import { warning, type Warning } from '../../shared/warning.js';
import { labelOf, type Series } from '../prometheus/matrix.js';
import { counterName, type PodCounter } from './counters.js';
import type { Cluster } from './discover.js';
import { totalOf } from './mean-pod.js';
import { COUNTER } from './queries.js';

/** A counter with less than this share of the busiest one's requests sees only health checks or a side door. */
const MAIN_COUNTER_SHARE = 0.5;
/** Below this share, another counter's requests matter too little to mention. */
const NOTABLE_COUNTER_SHARE = 0.1;

function throughputsOf(load: readonly Series[], { key }: PodCounter, { timeline }: Cluster): Float64Array {
  const own = load.filter((series) => labelOf(series, COUNTER) === key);
  return totalOf(own, 'increase', timeline.grid).map((requests) => requests / timeline.windowSeconds);
}

/** The first counter, in the order of the table, that sees most of the newest release's requests. */
export function chooseCounter(
  load: readonly Series[],
  cluster: Cluster,
  firstStep: number,
): { counter: PodCounter; throughputs: Float64Array; warnings: Warning[] } | null {
  const candidates = cluster.counters.flatMap((counter) => {
    const throughputs = throughputsOf(load, counter, cluster);
    const mean = meanReported(throughputs, firstStep);
    return mean === null ? [] : { counter, throughputs, mean };
  });
  const most = Math.max(...candidates.map(({ mean }) => mean));
  const chosen = candidates.find(({ mean }) => mean >= MAIN_COUNTER_SHARE * most);
  if (!chosen) return null;
  const margin = NOTABLE_COUNTER_SHARE * chosen.mean;
  const other = candidates.find(({ mean }) => mean > margin && Math.abs(mean - chosen.mean) > margin);
  const message = `Requests are those of ${counterName(chosen.counter)} (${formatRate(chosen.mean)} on average), but ${other && counterName(other.counter)} counts ${formatRate(other?.mean)}. The figures hold while the two stay in proportion; --completions picks the other.`;
  return { ...chosen, warnings: other ? [warning('several-counters', message)] : [] };
}
