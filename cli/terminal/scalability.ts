import type { ScalabilityFit } from '../../analyzer/models/scalability/index.js';
import { formatNumber, formatPercent, formatRate } from '../../shared/format.js';
import { renderBar, renderTable } from './table.js';
import { renderWarnings, style, wrap } from './text.js';

const MAX_ROWS = 25;

function headline({ saturationThroughput, peakUsers, points }: ScalabilityFit): string {
  if (!saturationThroughput) {
    return `Throughput grows in step with users up to ${formatNumber(points.at(-1)?.users)}: this test shows no limit.`;
  }
  const { estimate, low, high } = saturationThroughput;
  const range = high === null ? `${formatRate(low)} or more` : `${formatNumber(low)} to ${formatRate(high)}`;
  const limit = `${formatRate(estimate)} (90% interval: ${range})`;
  return peakUsers === null
    ? `Throughput levels off towards ${limit}, with no sign of a fall.`
    : `Throughput peaks at ${limit} with about ${formatNumber(Math.round(peakUsers))} users, then falls.`;
}

function renderPoints({ points }: ScalabilityFit): string {
  const highest = Math.max(...points.map(({ throughput }) => throughput));
  const stride = Math.ceil(points.length / MAX_ROWS);
  const rows = points
    .filter((_, index) => (points.length - 1 - index) % stride === 0)
    .map(({ users, throughput, fittedThroughput }) => [
      formatNumber(users),
      formatRate(throughput),
      formatRate(fittedThroughput),
      renderBar(throughput / highest),
    ]);
  return renderTable(['users', 'measured', 'fitted', ''], rows, [3]);
}

/** The answer, the points and the warnings. */
export function renderScalability(fit: ScalabilityFit): string {
  const law = `Universal Scalability Law: ${formatRate(fit.singleUserThroughput)} for one user, contention ${formatNumber(fit.contention)}, coherency ${formatNumber(fit.coherency)}. The points lie ${formatPercent(fit.quality.errorRatio)} from the curve.`;
  return [style.bold(wrap(headline(fit))), renderPoints(fit), wrap(law), renderWarnings(fit.warnings)]
    .filter(Boolean)
    .join('\n\n');
}
