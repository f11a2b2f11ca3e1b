import type { Analysis, ResourceAnalysis } from '../../../shared/analysis.js';
import { formatNumber, formatPercent, formatRate } from '../../../shared/format.js';
import { mean } from '../../../shared/statistics.js';
import { counted, formatRateRange, resourceLabel } from '../words.js';
import { axisTop, type ChartSpec, type Picture, type Point, type Spot } from './spec.js';

/** Past this multiple of the measured load, a line to saturation would leave the dots in one corner. */
const MAX_REACH = 12;

/** The bottleneck's interval is the answer's, unless that also allows for limits that are not measured. */
function rangeOf(resource: ResourceAnalysis, analysis: Analysis): { low: number; high: number } | undefined {
  const isBottleneck = resource.id === analysis.bottleneck?.id && !analysis.saturationIsUpperBound;
  return (isBottleneck ? analysis.saturationThroughput : null) ?? resource.saturationRange;
}

/** Measured utilization against throughput, with the fitted line running out to saturation. */
export function evidenceChart(resource: ResourceAnalysis, analysis: Analysis): Picture {
  const { saturationThroughput: saturation, evidence = [], utilization, method } = resource;
  const background = resource.backgroundUtilization ?? 0;
  const throughputs = evidence.map(({ throughput }) => throughput);
  const range = rangeOf(resource, analysis);
  const measuredTop = axisTop([...throughputs, analysis.throughput]);
  const fullTop = axisTop([measuredTop, saturation, Math.min(range?.high ?? 0, 2 * (saturation ?? 0))], 1.03);
  const isFar = resource.id !== analysis.bottleneck?.id && fullTop > MAX_REACH * measuredTop;
  const right = isFar ? 2 * measuredTop : fullTop;
  const lineAt = (x: number): Point => [x, saturation ? background + ((1 - background) * x) / saturation : 0];
  const end = lineAt(Math.min(right, saturation ?? 0));
  const spots: Spot[] = [];
  const spec: ChartSpec = {
    x: { title: 'Requests per second', unit: 'number', max: right },
    y: {
      title: 'Utilization',
      unit: 'ratio',
      max: axisTop([isFar ? 0.01 : 1, end[1], ...evidence.map((point) => point.utilization)], 1.14),
    },
    lines: saturation ? [{ label: 'Fitted', tone: 'today', points: [lineAt(0), end] }] : [],
    spots,
  };
  if (evidence.length > 0) {
    spec.dots = {
      label: 'Measured',
      tone: 'blue',
      points: evidence.map((at) => [at.throughput, at.utilization]),
    };
  }
  if (saturation) {
    spots.push({ label: formatRate(saturation), tone: 'limit', at: [saturation, 1] });
  }
  if (saturation && range) {
    // The error grows with the distance from the measurements, so the fan opens from their middle.
    const middle = evidence.length > 0 ? mean(throughputs) : 0;
    const pivot = lineAt(Math.min(middle, range.low));
    spec.area = { label: '90% interval', tone: 'today', points: [pivot, [range.low, 1], [range.high, 1]] };
  }
  if (analysis.throughput !== null && utilization !== null) {
    spots.push({ label: 'today', tone: 'today', at: [analysis.throughput, utilization] });
  }
  const sentences = [
    throughputs.length > 1 &&
      `${counted(throughputs.length, 'measurement')} between ${formatNumber(Math.min(...throughputs))} and ${formatRate(Math.max(...throughputs))}.`,
    saturation === null
      ? `No limit can be told for ${resourceLabel(resource)}.`
      : `${resourceLabel(resource)} is full at ${formatRate(saturation)}${resource.saturationIsLowerBound ? ' or more' : ''}${range ? ` (${formatRateRange(range)})` : ''}.`,
    method === 'regression' && `Background work takes ${formatPercent(background)}.`,
    method === 'demand-law' &&
      'The load did not vary enough to fit a slope, so this is busy time over requests.',
  ];
  return { title: 'Utilization against load', summary: sentences.filter(Boolean).join(' '), spec };
}
