import { basename } from 'node:path';
import { sum } from '../../../shared/arithmetic.js';
import { formatNumber } from '../../../shared/format.js';
import { totalCompletions, type Interval } from '../../../shared/interval.js';
import { correlation, lowMedian } from '../../../shared/statistics.js';
import { warning, type Warning } from '../../../shared/warning.js';
import type { Feed } from './combine.js';
import { spanAt } from './spans.js';

const MIN_PAIRS = 20;
const MAX_PAIRS = 500;
const MAX_ZONE_HOURS = 14;

/**
 * A wrong zone or clock joins without a fault and flattens the fitted line. It shows as a shift at which
 * the CPU follows the requests far better.
 */
export function lagWarning(
  usage: readonly Interval[],
  traffic: readonly Feed[],
  usagePath: string,
): Warning | null {
  const stride = Math.ceil(usage.length / MAX_PAIRS);
  const samples = usage.flatMap(({ resources, seconds }, index) => {
    const { busySeconds, servers } = resources.cpu ?? Object.values(resources)[0]!;
    if (index % stride !== 0 || busySeconds === null) return [];
    return [{ span: spanAt(usage, index), share: busySeconds / (servers * seconds) }];
  });
  const shares = samples.map(({ share }) => share);
  const fitAt = (lag: number): { lag: number; fit: number; pairs: number } => {
    const rates = samples.map(({ span }) => {
      const parts = traffic.flatMap(
        (feed) => feed.during({ from: span.from + lag, to: span.to + lag }) ?? [],
      );
      return parts.length > 0
        ? sum(parts.map((part) => (totalCompletions(part) ?? NaN) / part.seconds))
        : NaN;
    });
    return {
      lag,
      fit: correlation(rates, shares),
      pairs: rates.filter((rate) => !Number.isNaN(rate)).length,
    };
  };
  const step = Math.round(lowMedian(usage.map(({ seconds }) => seconds)));
  const halfHours = Array.from({ length: 2 * MAX_ZONE_HOURS }, (_, index) => (index + 1) * 1800);
  const asJoined = fitAt(0);
  const best = [step, 2 * step, 3 * step, ...halfHours]
    .flatMap((lag) => [fitAt(lag), fitAt(-lag)])
    .filter(({ pairs }) => pairs >= Math.max(MIN_PAIRS, asJoined.pairs / 2))
    .reduce((a, b) => (b.fit > a.fit ? b : a), asJoined);
  const unexplained = ({ fit }: { fit: number }): number => 1 - Math.max(0, fit) ** 2;
  if (best.fit < 0.8 || unexplained(best) > unexplained(asJoined) / 3 || unexplained(asJoined) < 0.02)
    return null;
  const lag = best.lag % 3600 === 0 ? `${best.lag / 3600}h` : `${best.lag}s`;
  return warning(
    'clocks-differ',
    `Utilization follows the requests far better when ${usagePath} is moved by ${lag} (a correlation of ${formatNumber(best.fit, 2)}, not ${formatNumber(asJoined.fit, 2)}), so the answer is probably wrong as it stands. Give the right --time-zone, or add --shift ${basename(usagePath)}=${lag}.`,
  );
}
