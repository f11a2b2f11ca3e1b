import type { LoadPoint } from '../../../analyzer/models/scalability/index.js';
import type { ImportOptions } from '../input/options.js';
import type { Source } from '../input/source.js';
import { cellReader } from './cell-reader.js';

import type { Assigned } from './column.js';
import { countScale } from './scales.js';
import { allRows, type Sheet } from './sheet.js';
import { isRate, statedTrafficUnit, trafficScale } from './traffic.js';

const MAX_ROWS = 200_000;

/** Throughput at several numbers of users. */
export async function readLoadTest(
  sheet: Sheet,
  users: Assigned,
  traffic: Assigned[],
  options: ImportOptions,
): Promise<Source> {
  const { input } = sheet;
  if (!traffic.every((column) => isRate(sheet, column)) && !options.periodSeconds) {
    throw input.error(
      'say how long the count in each row took, as in --period 1m, or name a rate with --column throughput=NAME',
    );
  }
  const readCell = cellReader(sheet, [users, ...traffic], options);
  input.notes.format = 'load-test results';
  input.notes.use(users.name, 'users');
  const parts = traffic.map((column) => {
    const isOfRates = isRate(sheet, column);
    input.notes.use(
      column.name,
      isOfRates ? 'throughput' : 'completions',
      statedTrafficUnit(sheet, column) ?? 'count',
    );
    return {
      column,
      scale: trafficScale(sheet, column),
      seconds: isOfRates ? 1 : (options.periodSeconds ?? NaN),
    };
  });
  const points: LoadPoint[] = [];
  for (const row of await allRows(sheet, MAX_ROWS)) {
    const point = { users: readCell(row, users, countScale), throughput: 0 };
    for (const { column, scale, seconds } of parts)
      point.throughput += readCell(row, column, scale) / seconds;
    if (Number.isNaN(point.users + point.throughput)) input.skip(row.line, 'it lacks users or throughput');
    else if (point.users > 0) points.push(point);
  }
  return { kind: 'load-test', path: input.path, points };
}
