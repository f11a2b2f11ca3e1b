import { timeUnitAmong } from '../../../platform/files/words.js';
import { plausibleUnit } from '../../../platform/logs/durations.js';
import { sumOf } from '../../../shared/arithmetic.js';
import { itemAt, zip } from '../../../shared/lists.js';
import { secondsInUnit } from '../../../shared/units.js';
import type { Column } from './column.js';
import { parseCell } from './numbers.js';
import { durationScale, periodOfUnit, perPeriod, refuseUnit, type Scale } from './scales.js';
import type { SeriesRows } from './series-rows.js';
import { sampleCells, type Sheet } from './sheet.js';
import { perSecond, risePerSecond, trendOf } from './timeline.js';

/** A column of response times, with its unit as `--unit` takes it: `ms`, `sum-ms`, `total-ms` or `ms/5m`. */
export interface ResponseColumn {
  column: Column;
  unit: string;
  scale: Scale;
}

const UNIT = /^(?:(sum|total)-)?(\p{L}+)(\/.+)?$/u;

function statedUnit({ words, query }: Column): string | undefined {
  const base = query === null ? undefined : timeUnitAmong(words.replace(/\b(sum|total)$/, ''));
  const seconds = (secondsInUnit(base ?? '') ?? NaN) / (query?.factor ?? 1);
  const unit = ['s', 'ms', 'us', 'ns', 'min'].find(
    (name) => Math.abs(seconds / (secondsInUnit(name) ?? NaN) - 1) < 1e-9,
  );
  if (!unit || query?.divisor || !/\b(sum|total)( \w+)?$/.test(words)) return unit;
  const period = query?.periodSeconds;
  return typeof period === 'number' ? unit + perPeriod(period) : `sum-${unit}`;
}

/** Null when the unit cannot be told, and the column is to be left out. */
export function responseColumn(sheet: Sheet, column: Column): ResponseColumn | null {
  const cells = sampleCells(sheet, column.index).flatMap(
    (cell) => parseCell(cell, 'point') ?? parseCell(cell, 'comma') ?? [],
  );
  const values = cells.map(({ value }) => value);
  let unit = column.declaredUnit ?? statedUnit(column) ?? (cells.some((cell) => cell.unit) ? 's' : null);
  if (unit === null) {
    unit = values.every(Number.isInteger) ? null : plausibleUnit(values);
    sheet.input.warnResponseUnit(column.reference, unit);
    if (unit === null) sheet.input.notes.leaveOut(column.name, 'its unit is not known');
  }
  if (unit === null) return null;
  if (!column.declaredUnit && trendOf(values).falling <= 0.1) unit = unit.replace(/^sum-/, 'total-');
  const [, , base = '', period] = UNIT.exec(unit) ?? [];
  const seconds = secondsInUnit(base);
  if (seconds === null || (period && !periodOfUnit(period)))
    refuseUnit(column, 's, ms, us or ns; sum-ms for all requests of a row; total-ms for a running total');
  return { column, unit, scale: durationScale(seconds) };
}

/** The mean response time in each row. @param rates Each class's requests per second. */
export function readResponses(
  sheet: Sheet,
  rows: SeriesRows,
  responses: ResponseColumn[],
  rates: number[][],
): number[] {
  const totalRates = rows.times.map((_, row) =>
    rates.length > 0 ? sumOf(rates, (own) => itemAt(own, row)) : NaN,
  );
  const classes = zip(responses, responses.length > 1 ? rates : [totalRates]).map(
    ([{ column, unit }, own]) => {
      const track = rows.trackOf(column);
      const [, kind, , period] = UNIT.exec(unit) ?? [];
      const isUsable = rates.length > 0 || !(kind || period);
      if (isUsable) sheet.input.notes.use(column.name, 'response', unit);
      else sheet.input.notes.leaveOut(column.name, 'a sum of response times, with no requests beside it');
      if (!kind && !period) return { own, means: rows.align(track, track.values) };
      // Seconds of response time per second are the requests in flight, and Little's law gives their mean.
      const seconds = periodOfUnit(period ?? '/s') ?? 1;
      const inFlight =
        kind === 'total'
          ? risePerSecond(track, track.values)
          : kind
            ? perSecond(track, track.values)
            : track.values;
      return {
        own,
        means: rows.align(track, inFlight).map((level, row) => level / seconds / itemAt(own, row)),
      };
    },
  );
  if (classes.length < 2) return classes[0]?.means ?? [];
  return totalRates.map(
    (total, row) =>
      sumOf(classes, ({ own, means }) => itemAt(own, row) && itemAt(own, row) * itemAt(means, row)) / total,
  );
}
