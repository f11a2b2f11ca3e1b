import type { LoadPoint } from '../../../analyzer/models/scalability/index.js';
import type { ImportOptions } from '../input/options.js';
import type { Source } from '../input/source.js';
import { cellReader } from './cell-reader.js';
import type { Assigned } from './roles.js';
import { countScale, rateScale } from './scales.js';
import { allRows, type Sheet } from './sheet.js';
import { isRate } from './traffic.js';

const MAX_ROWS = 200_000;

/** Throughput at several numbers of users. */
export async function readLoadTest(
  sheet: Sheet,
  users: Assigned,
  traffic: Assigned[],
  options: ImportOptions,
): Promise<Source> {
  const { input } = sheet;
  if (!traffic.every(isRate) && !options.periodSeconds) {
    throw input.error(
      'say how long the count in each row took, as in --period 1m, or name a rate with --column throughput=NAME',
    );
  }
  const readCell = cellReader(sheet, [users, ...traffic], options);
  const points: LoadPoint[] = [];
  for (const row of await allRows(sheet, MAX_ROWS)) {
    const point = { users: readCell(row, users, countScale), throughput: 0 };
    for (const column of traffic) {
      point.throughput += isRate(column)
        ? readCell(row, column, rateScale(column))
        : readCell(row, column, countScale) / (options.periodSeconds ?? NaN);
    }
    if (Number.isNaN(point.users + point.throughput)) input.skip(row.line, 'it lacks users or throughput');
    else if (point.users > 0) points.push(point);
  }
  return { kind: 'load-test', path: input.path, points };
}
