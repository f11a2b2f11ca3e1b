import { totalCompletions, type Interval } from '../../../shared/interval.js';
import { zip } from '../../../shared/lists.js';
import { correlation } from '../../../shared/statistics.js';

export type LoadSeries = readonly Pick<Interval, 'time' | 'seconds' | 'completions'>[];

const BINS = 60;
/** Over this many bins, two independent loads reach that correlation about once in a hundred times. */
const MIN_COMMON_BINS = 8;
const MIN_CORRELATION = 0.8;

/** Mean throughputs on a grid that all services share; NaN where one has no count. */
function binned(series: LoadSeries, start: number, binSeconds: number): number[] {
  const bins = Array.from({ length: BINS }, () => ({ completions: 0, seconds: 0 }));
  for (const interval of series) {
    const bin = bins[Math.min(BINS - 1, Math.floor((interval.time - start) / binSeconds))];
    const completions = totalCompletions(interval);
    if (!bin || completions === null) continue;
    bin.completions += completions;
    bin.seconds += interval.seconds;
  }
  // Rounded, or two steady loads would correlate through the rounding errors of their common lengths.
  return bins.map(({ completions, seconds }) => Number((completions / seconds).toPrecision(6)));
}

function moveTogether(one: number[], other: number[]): boolean {
  const common = zip(one, other).filter(([a, b]) => !Number.isNaN(a + b));
  return common.length >= MIN_COMMON_BINS && correlation(one, other) >= MIN_CORRELATION;
}

/** The groups of two or more services that are linked, directly or through another, by loads that move together. */
export function groupsMovingTogether<Service extends { intervals: LoadSeries }>(
  services: readonly Service[],
): Service[][] {
  const start = Math.min(...services.map(({ intervals }) => intervals[0]?.time ?? Infinity));
  const end = Math.max(...services.map(({ intervals }) => intervals.at(-1)?.time ?? -Infinity));
  let groups: { service: Service; loads: number[] }[][] = [];
  for (const service of services) {
    const loads = binned(service.intervals, start, (end - start) / BINS);
    const linked = groups.filter((group) => group.some((member) => moveTogether(member.loads, loads)));
    groups = [...groups.filter((group) => !linked.includes(group)), [...linked.flat(), { service, loads }]];
  }
  return groups.filter((group) => group.length > 1).map((group) => group.map(({ service }) => service));
}
