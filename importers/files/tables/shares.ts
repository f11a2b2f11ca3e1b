import { sum, sumOf } from '../../../shared/arithmetic.js';
import { quote } from '../../../shared/errors.js';
import { formatNumber } from '../../../shared/format.js';
import type { ResourceKind } from '../../../shared/interval.js';
import { isNonEmpty, itemAt, type NonEmpty } from '../../../shared/lists.js';
import { mean } from '../../../shared/statistics.js';
import type { ImportOptions } from '../input/options.js';
import type { Column } from './column.js';
import { kindOf } from './headers.js';
import type { Roles } from './roles.js';
import type { Scale } from './scales.js';
import type { SeriesRows } from './series-rows.js';
import { OVERSHOOT, settleShareUnit, statedShareUnit, type ShareUnit } from './share-units.js';
import { sampleCells, type Sheet } from './sheet.js';
import { perSecond, risePerSecond } from './timeline.js';
import type { ResourceColumns } from './utilization-columns.js';

/** One resource's utilization in each row, from 0 to 1; NaN where it is missing. */
export interface Shares {
  id: string;
  kind: ResourceKind;
  /** In each row, where replicas come and go. */
  servers: number | number[];
  values: number[];
  /** How far back each value looks, where a query says so. */
  windowSeconds?: number;
}

/** Replicas are one resource only if none is this much busier than their mean; else the busiest gives out first. */
const MAX_IMBALANCE = 1.1;
/** Kubernetes writes a quarter of a CPU as `250m`. */
const CORE_SUFFIXES = new Map(Object.entries({ '': 1, m: 1e-3, u: 1e-6, n: 1e-9 }));

const known = (values: readonly number[]): number[] => values.filter((value) => !Number.isNaN(value));
const hasCoreSuffixes = (sheet: Sheet, { index }: Column): boolean =>
  sampleCells(sheet, index).some((cell) => /^\d+[mun]$/.test(cell));

/** Either every cell has a percent sign or none has: a bare 0.4 among percentages could be either. */
export function shareScale(sheet: Sheet, column: Column): Scale {
  if (hasCoreSuffixes(sheet, column)) return (unit) => CORE_SUFFIXES.get(unit) ?? null;
  const expected = sampleCells(sheet, column.index).some((cell) => cell.endsWith('%')) ? '%' : '';
  return (unit) => (unit === expected ? 1 : null);
}

function sharesOf(
  sheet: Sheet,
  rows: SeriesRows,
  resource: ResourceColumns,
  count: number | undefined,
  fellows: Column[],
): Shares {
  const { id, columns, isCpu, isPerCore } = resource;
  const { input } = sheet;
  const first = itemAt(columns, 0);
  const servers = (isPerCore ? resource.coreCount : count) ?? 1;
  const highest = Math.max(
    ...fellows.map((column) =>
      rows.trackOf(column).values.reduce((most, value) => (value > most ? value : most), 0),
    ),
  );
  let settled: ShareUnit | undefined;
  const parts = columns.map((column) => {
    const track = rows.trackOf(column);
    const named = hasCoreSuffixes(sheet, column) ? { ...column, declaredUnit: 'cores' } : column;
    const stated = statedShareUnit(sheet, named, track);
    const unit =
      stated && !stated.isOfAll
        ? stated
        : (settled ??= settleShareUnit(
            sheet,
            named,
            stated,
            highest,
            isCpu && !isPerCore ? count : undefined,
          ));
    if (!unit.isOfAll && isCpu && count === undefined) {
      throw input.error(
        `column ${quote(column.name)} counts busy CPUs; say how many there are, as in --capacity cpu=4`,
      );
    }
    input.notes.use(column.name, resource.isIdle ? `idle time of ${id}` : id, unit.name);
    const levels =
      unit.time === 'total'
        ? risePerSecond(track, track.values)
        : unit.time
          ? perSecond(track, track.values)
          : track.values;
    return {
      unit,
      levels: rows.align(track, levels),
      factor: unit.worth / (unit.isOfAll && !isPerCore ? 1 : servers),
    };
  });
  const totals = rows.times.map((_, row) =>
    sumOf(parts, ({ levels, factor }) => factor * itemAt(levels, row)),
  );
  const over = totals.findIndex((share) => share > OVERSHOOT);
  if (over >= 0) {
    const advice = settled
      ? `if it counts each CPU as 100%, add --unit ${quote(`${first.reference}=core-percent`)} and --capacity ${id}=COUNT`
      : `check its unit (read as ${parts[0]?.unit.name}) with --unit, and the count with --capacity ${id}=COUNT`;
    throw input.error(
      `column ${quote(first.name)} is ${formatNumber(100 * itemAt(totals, over))}% busy, over 100%; ${advice}`,
      rows.lines[over],
    );
  }
  const isIdle = resource.isIdle || parts.some(({ unit }) => unit.name.startsWith('idle-'));
  const values = totals.map((share) => (isIdle ? 1 - Math.min(1, share) : Math.min(1, share)));
  return {
    id,
    kind: kindOf(id),
    servers: count ?? servers,
    values,
    windowSeconds: first.query?.windowSeconds,
  };
}

/** Containers and processes share one machine's CPUs. Replicas with even loads are one larger machine. */
function joinFellows(sheet: Sheet, fellows: NonEmpty<Shares>, areReplicas: boolean): Shares[] {
  const { input } = sheet;
  const [first] = fellows;
  const names = fellows
    .slice(0, 5)
    .map(({ id }) => quote(id.replace(/ cpu$/, '')))
    .join(', ');
  const means = fellows.map(({ values }) => mean(known(values)));
  const isUneven = areReplicas && Math.max(...means) > MAX_IMBALANCE * mean(means);
  if (areReplicas) {
    const outcome = isUneven
      ? 'are unevenly busy, so each is a resource of its own'
      : 'were pooled as one machine, with all their CPUs';
    input.warn(
      'several-hosts',
      `${input.path} holds ${fellows.length} hosts (${names}), which ${outcome}. For one of them alone, add a filter such as --where host=NAME.`,
    );
  }
  if (isUneven) return [...fellows];
  const present = first.values.map((_, row) => known(fellows.map(({ values }) => itemAt(values, row))));
  const values = present.map((shares) =>
    shares.length === 0 ? NaN : areReplicas ? mean(shares) : Math.min(1, sum(shares)),
  );
  const servers = areReplicas ? present.map(({ length }) => length * Number(first.servers)) : first.servers;
  return [{ ...first, id: 'cpu', kind: 'cpu', servers, values }];
}

export function readShares(
  sheet: Sheet,
  rows: SeriesRows,
  { resources, cpuCount }: Roles,
  options: ImportOptions,
): Shares[] {
  const capacities = new Map(Object.entries(options.capacities ?? {}));
  const countOf = ({ id, isCpu, coreCount }: ResourceColumns): number | undefined =>
    capacities.get(id)?.servers ??
    (isCpu ? (capacities.get('cpu')?.servers ?? cpuCount ?? coreCount) : undefined);
  const grouped = resources.filter(({ among }) => among);
  const read = (resource: ResourceColumns): Shares =>
    sharesOf(
      sheet,
      rows,
      resource,
      countOf(resource),
      (resource.among ? grouped : [resource]).flatMap(({ columns }) => columns),
    );
  const fellows = grouped.map(read);
  const shares = [
    ...(isNonEmpty(fellows) ? joinFellows(sheet, fellows, grouped[0]?.among === 'replicas') : []),
    ...resources.filter(({ among }) => !among).map(read),
  ];
  if (
    resources.some((resource) => (resource.id === 'cpu' || resource.among) && countOf(resource) === undefined)
  )
    sheet.input.warnUnknownCpuCount();
  return shares;
}
