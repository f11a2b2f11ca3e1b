// What history keeps for five years, whatever the retention: seasons take years to show.
import { hourlyPeaks } from '../../analyzer/forecast/outlook/daily-peaks.js';
import type { Analysis, DemandStep } from '../../shared/analysis.js';
import { PEAK_HISTORY_SECONDS, type DemandPoint, type ThroughputPoint } from '../../shared/outlook.js';
import { DAY_SECONDS, dayOf, HOUR_SECONDS } from '../../shared/units.js';
import type { Connection } from './connection.js';

export const LONG_TABLES = ['daily_peaks', 'daily_demands', 'demand_steps'];

/** A peak is the mean of the hour around it, so it is final once half an hour has passed. */
const SETTLING_SECONDS = 2100;
/** Later fits place one step a little differently. */
const SAME_STEP_SECONDS = HOUR_SECONDS;

export interface LongRecord {
  peaks: ThroughputPoint[];
  demands: (DemandPoint & { resource: string })[];
  steps: DemandStep[];
}

/** Brings each day's peak up to date from the minutes. The first time, that is all of them. */
export function savePeaks(
  connection: Connection,
  throughputsFrom: (time: number) => ThroughputPoint[],
  now: number,
): void {
  const [latest] = connection.rows<[number | null]>(
    'SELECT max(day) FROM store.daily_peaks WHERE time <= ?',
    now,
  );
  const firstDay = latest?.[0] ?? 0;
  // The day before only gives the first hours their neighbours.
  const hours = hourlyPeaks(throughputsFrom((firstDay - 1) * DAY_SECONDS));
  connection.transaction(() => {
    for (const { time, throughput } of hours) {
      if (dayOf(time) < firstDay || time > now - SETTLING_SECONDS) continue;
      connection.run(
        `INSERT INTO store.daily_peaks VALUES (?, ?, ?) ON CONFLICT (day)
         DO UPDATE SET time = excluded.time, throughput = excluded.throughput WHERE excluded.throughput > throughput`,
        dayOf(time),
        time,
        throughput,
      );
    }
    for (const table of LONG_TABLES) {
      connection.run(`DELETE FROM store.${table} WHERE time < ?`, now - PEAK_HISTORY_SECONDS);
    }
  });
}

/** Keeps the bottleneck's demand as that of today, and the latest step in a demand. */
export function saveDemands(
  connection: Connection,
  { time, bottleneck, resources, demandStep }: Analysis,
): void {
  const resource = resources.find(({ id }) => id === bottleneck?.id);
  connection.transaction(() => {
    if (time !== null && resource?.demandSeconds) {
      const row = [dayOf(time), resource.id, time, resource.demandSeconds];
      connection.run('INSERT OR REPLACE INTO store.daily_demands VALUES (?, ?, ?, ?)', ...row);
    }
    if (!demandStep) return;
    connection.run(
      'DELETE FROM store.demand_steps WHERE abs(time - ?) < ?',
      demandStep.time,
      SAME_STEP_SECONDS,
    );
    const row = [demandStep.time, demandStep.resource, demandStep.changeRatio];
    connection.run('INSERT INTO store.demand_steps VALUES (?, ?, ?)', ...row);
  });
}

export function selectLongRecord(connection: Connection): LongRecord | undefined {
  // A store of version 1 has no such tables until a writer opens it.
  if (Number(connection.pragma('user_version')) < 2) return undefined;
  const select = <Row extends unknown[]>(columns: string, table: string): Row[] =>
    connection.rows<Row>(`SELECT time, ${columns} FROM store.${table} ORDER BY time`);
  return {
    peaks: select<[number, number]>('throughput', 'daily_peaks').map(([time, throughput]) => ({
      time,
      throughput,
    })),
    demands: select<[number, string, number]>('resource, demand_seconds', 'daily_demands').map(
      ([time, resource, demandSeconds]) => ({ time, resource, demandSeconds }),
    ),
    steps: select<[number, string, number]>('resource, change_ratio', 'demand_steps').map(
      ([time, resource, changeRatio]) => ({ time, resource, changeRatio }),
    ),
  };
}
