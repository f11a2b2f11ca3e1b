import type { BoundPair, Bounds } from '../../../analyzer/laws/index.js';
import type { NetworkResult, StationFigures } from '../../../analyzer/models/networks/index.js';
import type { NetworkSimulation, SimulatedStation } from '../../../analyzer/models/simulation/index.js';
import { formatNumber, formatRate, formatSeconds } from '../../../shared/format.js';
import { renderWarnings, style, wrap } from '../text.js';
import {
  describeMethod,
  formatShare,
  renderCells,
  renderFigures,
  show,
  type Block,
  type Cell,
  type View,
} from './view.js';

type AnyNetwork = NetworkResult | NetworkSimulation;

/** Rarer numbers of jobs are in the JSON only. */
const LEAST_SHOWN_PROBABILITY = 1e-6;

function stationCells(label: string, row: StationFigures | SimulatedStation): Cell[] {
  return [
    ['Station', label],
    ['Utilization', show(row.utilization, formatShare)],
    ['Jobs', show(row.jobs)],
    ['Visits', show(row.throughput, formatRate)],
    ['Time a visit', show(row.responseSeconds, formatSeconds)],
  ];
}

function renderStations({ stations }: AnyNetwork): string {
  return renderCells(
    stations.flatMap((station) => {
      const visitors = station.classes.filter(({ responseSeconds }) => responseSeconds !== null);
      const byClass =
        station.classes.length > 1 ? visitors.map((row) => stationCells(`  ${row.name}`, row)) : [];
      return [stationCells(station.name, station), ...byClass];
    }),
  );
}

function renderBounds({ asymptotic, balanced }: Bounds): string {
  const cells = (label: string, { throughput, responseSeconds }: BoundPair): Cell[] => [
    ['Bounds', label],
    ['Throughput', `${formatRate(throughput.low)} to ${formatRate(throughput.high)}`],
    ['Response', `${formatSeconds(responseSeconds.low)} to ${formatSeconds(responseSeconds.high)}`],
  ];
  return renderCells([cells('asymptotic', asymptotic), ...(balanced ? [cells('balanced', balanced)] : [])]);
}

/** Where speed depends on the jobs present, being busy says little about how much more a station can take. */
function renderLoadNotes({ stations, exact }: NetworkResult): Block {
  return (
    exact &&
    stations
      .flatMap(({ name, load, utilization }) =>
        load === null || utilization === null || Math.abs(load - utilization) <= 0.005
          ? []
          : wrap(
              `${name} has a job ${formatShare(utilization)} of the time, and does ${formatShare(load)} of the work that it could with a long line.`,
            ),
      )
      .join('\n')
  );
}

function renderDistributions({ stations }: NetworkResult): Block {
  const listed = stations.flatMap(({ name, distribution }) => (distribution ? { name, distribution } : []));
  const likely = (jobs: number): boolean =>
    listed.some(({ distribution }) => (distribution[jobs] ?? 0) >= LEAST_SHOWN_PROBABILITY);
  const longest = Math.max(0, ...listed.map(({ distribution }) => distribution.length));
  const rows = [...Array(longest).keys()]
    .filter(likely)
    .map((jobs): Cell[] => [
      ['Jobs', formatNumber(jobs)],
      ...listed.map(({ name, distribution }): Cell => [name, formatNumber(distribution[jobs] ?? 0)]),
    ]);
  return rows.length > 0 && renderCells(rows, []);
}

function solvedOnlyBlocks(result: NetworkResult): Block[] {
  const { bounds, normalizingConstant, logNormalizingConstant } = result;
  const constant =
    normalizingConstant === null
      ? show(logNormalizingConstant, (log) => `e^${formatNumber(log, 6)}`)
      : formatNumber(normalizingConstant, 6);
  return [
    renderLoadNotes(result),
    bounds && renderBounds(bounds),
    renderFigures([
      ['Knee population', show(bounds?.kneePopulation)],
      ['Saturation', show(bounds?.saturationThroughput, formatRate)],
      ['Normalizing constant', constant],
      ['State probability', show(result.stateProbability, (value) => formatNumber(value, 6))],
    ]),
    renderDistributions(result),
  ];
}

function heading(result: AnyNetwork): string {
  if (!result.stable) return 'The network is not stable';
  const bottleneck = 'bottleneck' in result && result.bottleneck;
  return `Network: ${describeMethod(result)}${bottleneck ? `. Bottleneck: ${bottleneck}` : ''}`;
}

function renderOffered({ stations }: NetworkResult): string {
  return renderCells(
    stations.map(({ name, load }) => [
      ['Station', name],
      ['Offered load', show(load, formatShare)],
    ]),
  );
}

function stableBlocks(result: AnyNetwork): Block[] {
  const classes = result.classes.map((row): Cell[] => [
    ['Class', row.name],
    ['Throughput', show(row.throughput, formatRate)],
    ['Response', show(row.responseSeconds, formatSeconds)],
  ]);
  const rest =
    'seed' in result
      ? [
          renderFigures(
            result.percentiles.map((row) => [
              `Response p${row.percentile}`,
              show(row.responseSeconds, formatSeconds),
            ]),
          ),
        ]
      : solvedOnlyBlocks(result);
  return [renderCells(classes), renderStations(result), ...rest];
}

export const networkView: View<AnyNetwork> = {
  blocks: (result) => [
    style.bold(wrap(heading(result))),
    ...(result.stable ? stableBlocks(result) : ['seed' in result ? null : renderOffered(result)]),
    renderWarnings(result.warnings),
  ],
  columns: ({ classes, stations }) => [
    ...classes.flatMap(({ name, throughput, responseSeconds }): Cell[] => [
      [classes.length > 1 ? `${name} throughput` : 'Throughput', show(throughput, formatRate)],
      [classes.length > 1 ? `${name} response` : 'Response', show(responseSeconds, formatSeconds)],
    ]),
    ...stations.map(({ name, utilization }): Cell => [name, show(utilization, formatShare)]),
  ],
  warnings: ({ warnings }) => warnings,
};
