import { sumOf } from '../../../shared/arithmetic.js';
import { quote } from '../../../shared/errors.js';
import { formatNumber } from '../../../shared/format.js';
import { groupBy } from '../../../shared/group-by.js';
import type { ResourceKind } from '../../../shared/interval.js';
import { itemAt } from '../../../shared/lists.js';
import type { ImportOptions } from '../input/options.js';
import { kindOf } from './headers.js';
import type { Assigned } from './roles.js';
import { refuseUnit } from './scales.js';
import type { SeriesRows } from './series-rows.js';
import { sampleCells, type Sheet } from './sheet.js';
import { cpuPart } from './utilization-columns.js';

/** One resource's utilization in each row, from 0 to 1; NaN where it is missing. */
export interface Shares {
  id: string;
  kind: ResourceKind;
  servers: number;
  values: number[];
}

type ShareUnit = 'percent' | 'ratio' | 'cores' | 'core-percent';

/** A sampled counter can run a little over its whole. */
const OVERSHOOT = 1.05;

function statedUnit(column: Assigned): ShareUnit | null {
  const declared = column.declaredUnit?.toLowerCase().replace('%', 'percent');
  if (declared === undefined) {
    if (/%|\b(percent(age)?|pct)\b/.test(column.words)) return 'percent';
    if (/\bcores\b/.test(column.words)) return 'cores';
    return /\b(ratio|fraction)\b/.test(column.words) ? 'ratio' : null;
  }
  const units: ShareUnit[] = ['percent', 'ratio', 'cores', 'core-percent'];
  return units.find((unit) => unit === declared) ?? refuseUnit(column, units.join(', '));
}

function unitOf(sheet: Sheet, column: Assigned, highest: number, servers: number): ShareUnit {
  const stated = statedUnit(column);
  const unit = stated ?? (highest > OVERSHOOT ? 'percent' : 'ratio');
  const isCertain =
    column.declaredUnit || sampleCells(sheet, column.index).some((cell) => cell.endsWith('%'));
  const mayBeCores =
    !stated && column.id === 'cpu' && (highest <= Math.max(servers, 2) || /seconds/.test(column.words));
  let other: ShareUnit | null = null;
  if (highest > OVERSHOOT) other = mayBeCores ? 'cores' : null;
  else if (unit === 'percent') other = 'ratio';
  else if (!stated) other = 'percent';
  if (other && !isCertain && highest > 0) {
    sheet.input.warn(
      'assumed-unit',
      `${sheet.input.path}: column ${quote(column.name)} reaches ${formatNumber(highest)}, which was read as ${formatNumber(unit === 'ratio' ? highest * 100 : highest)}% busy. Settle it with --unit ${quote(`${column.reference}=${unit}`)} or ${quote(`${column.reference}=${other}`)}.`,
    );
  }
  return unit;
}

function sharesOf(sheet: Sheet, rows: SeriesRows, columns: Assigned[], declaredServers?: number): Shares {
  const column = itemAt(columns, 0);
  const { id } = column;
  const parts = columns.map(cpuPart);
  const areCores = id === 'cpu' && columns.length > 1 && parts.every((part) => /^\d+$/.test(part));
  const servers = declaredServers ?? (areCores ? columns.length : 1);
  const series = columns.map((column) => rows.valuesOf(column));
  const totals = rows.times.map(
    (_, row) => sumOf(series, (values) => itemAt(values, row)) / (areCores ? columns.length : 1),
  );
  const highest = totals.reduce((most, value) => (value > most ? value : most), 0);
  const unit = unitOf(sheet, column, highest, servers);
  if (unit.startsWith('core') && declaredServers === undefined) {
    throw sheet.input.error(
      `column ${quote(column.name)} counts busy CPUs; say how many there are, as in --capacity ${id}=4`,
    );
  }
  const whole = (unit.endsWith('percent') ? 100 : 1) * (unit.startsWith('core') ? servers : 1);
  const over = totals.findIndex((value) => value > whole * OVERSHOOT);
  if (over >= 0) {
    throw sheet.input.error(
      `column ${quote(column.name)} is ${formatNumber((100 * itemAt(totals, over)) / whole)}% busy, over 100%; if it counts each CPU as 100%, add --unit ${quote(`${column.reference}=core-percent`)} and --capacity ${id}=COUNT`,
      rows.lines[over],
    );
  }
  if (id === 'cpu' && declaredServers === undefined && !areCores) {
    sheet.input.warnUnknownCpuCount();
  }
  // A query such as `100 - idle` or `mode!="idle"` has turned it round already.
  const isIdle = columns.some(
    ({ name, words }) => /\bidle\b/.test(words) && !/\b1(00)? ?-|!=|\bno[nt]|busy/i.test(name),
  );
  const values = totals
    .map((value) => Math.min(1, value / whole))
    .map((share) => (isIdle ? 1 - share : share));
  return { id, kind: kindOf(id), servers, values };
}

/** Columns with one id are added up, as a CPU's modes are; those of numbered CPUs are averaged. */
export function readShares(
  sheet: Sheet,
  rows: SeriesRows,
  columns: Assigned[],
  options: ImportOptions,
): Shares[] {
  const capacities = new Map(Object.entries(options.capacities ?? {}));
  return [...groupBy(columns, ({ id }) => id)].map(([id, same]) => {
    if (same[1] && !same[1].isDeclared && (id !== 'cpu' || same[0]?.words === same[1].words)) {
      throw sheet.input.error(
        `two columns are about ${quote(id)}; name the one to use by its number, as in --column ${id}=${same[1].index + 1}`,
      );
    }
    return sharesOf(sheet, rows, same, capacities.get(id)?.servers);
  });
}
