import { basename } from 'node:path';
import { sumOf } from '../../../shared/arithmetic.js';
import { formatNumber } from '../../../shared/format.js';
import { totalCompletions, type Interval } from '../../../shared/interval.js';
import { itemAt } from '../../../shared/lists.js';
import { correlation, lowMedian } from '../../../shared/statistics.js';
import { HOUR_SECONDS } from '../../../shared/units.js';
import type { Warn } from '../input/source.js';
import type { Feed } from './combine.js';
import { spanAt } from './spans.js';

const MIN_PAIRS = 20;
const MAX_PAIRS = 500;
const MAX_ZONE_HOURS = 14;
const MIN_CORRELATION = 0.8;
/** A shift is worth a warning if it cuts the unexplained variance this many times, and that was not small. */
const MIN_GAIN = 3;
const MIN_UNEXPLAINED = 0.02;

/**
 * A wrong zone or clock joins without a fault and flattens the fitted line. It shows as a shift at which
 * the CPU follows the requests far better.
 */
export function warnOfLag(
  usage: readonly Interval[],
  traffic: readonly Feed[],
  usagePath: string,
  warn: Warn,
): void {
  const stride = Math.ceil(usage.length / MAX_PAIRS);
  const samples = usage.flatMap(({ resources, seconds }, index) => {
    const { busySeconds, servers } = resources.cpu ?? itemAt(Object.values(resources), 0);
    if (index % stride !== 0 || busySeconds === null) return [];
    return [{ span: spanAt(usage, index), share: busySeconds / (servers * seconds) }];
  });
  const shares = samples.map(({ share }) => share);
  const fitAt = (lag: number): { lag: number; fit: number; pairs: number } => {
    const rates = samples.map(({ span }) => {
      const parts = traffic.flatMap(
        (feed) => feed.during({ from: span.from + lag, to: span.to + lag }) ?? [],
      );
      return parts.length > 0 ? sumOf(parts, (part) => (totalCompletions(part) ?? NaN) / part.seconds) : NaN;
    });
    return {
      lag,
      fit: correlation(rates, shares),
      pairs: rates.filter((rate) => !Number.isNaN(rate)).length,
    };
  };
  const step = Math.round(lowMedian(usage.map(({ seconds }) => seconds)));
  const halfHours = Array.from(
    { length: 2 * MAX_ZONE_HOURS },
    (_, index) => ((index + 1) * HOUR_SECONDS) / 2,
  );
  const asJoined = fitAt(0);
  const best = [step, 2 * step, 3 * step, ...halfHours]
    .flatMap((lag) => [fitAt(lag), fitAt(-lag)])
    .filter(({ pairs }) => pairs >= Math.max(MIN_PAIRS, asJoined.pairs / 2))
    .reduce((a, b) => (b.fit > a.fit ? b : a), asJoined);
  const unexplained = ({ fit }: { fit: number }): number => 1 - Math.max(0, fit) ** 2;
  const isFarBetter = best.fit >= MIN_CORRELATION && MIN_GAIN * unexplained(best) <= unexplained(asJoined);
  if (!isFarBetter || unexplained(asJoined) < MIN_UNEXPLAINED) return;
  const lag = best.lag % HOUR_SECONDS === 0 ? `${best.lag / HOUR_SECONDS}h` : `${best.lag}s`;
  warn(
    'clocks-differ',
    `Utilization follows the requests far better when ${usagePath} is moved by ${lag} (a correlation of ${formatNumber(best.fit, 2)}, not ${formatNumber(asJoined.fit, 2)}), so the answer is probably wrong as it stands. Give the right --time-zone, or add --shift ${basename(usagePath)}=${lag}.`,
  );
}
