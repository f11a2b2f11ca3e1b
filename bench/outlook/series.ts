import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { parse } from 'csv-parse/sync';
import { DAY_SECONDS } from '../../shared/units.js';
import { seededRandom } from '../../test/support/traffic.js';

/** Each day's peak, from the midnight `start` on; 0 for a day with no record. */
export interface Series {
  name: string;
  start: number;
  peaks: number[];
}

/** Every .csv or .csv.gz in the folder: a header, then rows of an ISO time and a value, daily or finer. */
export function readSeries(folder: string): Series[] {
  return readdirSync(folder)
    .filter((file) => /\.csv(\.gz)?$/.test(file))
    .map((file) => {
      const bytes = readFileSync(join(folder, file));
      const rows: string[][] = parse(file.endsWith('.gz') ? gunzipSync(bytes) : bytes, { from: 2 });
      const days = rows.map(([time]) => Math.floor(Date.parse(time!) / 1000 / DAY_SECONDS));
      const firstDay = days.reduce((a, b) => Math.min(a, b));
      const peaks: number[] = [];
      days.forEach(
        (day, row) => (peaks[day - firstDay] = Math.max(peaks[day - firstDay] ?? 0, Number(rows[row]![1]))),
      );
      return {
        name: file.split('.')[0]!,
        start: firstDay * DAY_SECONDS,
        peaks: Array.from(peaks, (peak) => peak || 0),
      };
    });
}

/** Years of daily peaks that wander, grow at a changing rate, and have seasons, holidays, spikes and gaps. */
export function generateSeries(seed: number, years = 4): Series {
  const { uniform, normal, pick } = seededRandom(seed);
  const [dailyWander, noise, weekend] = [uniform(0.002, 0.02), uniform(0.01, 0.1), uniform(0.5, 1.1)];
  const [seasonSize, seasonDay] = [pick([0, 0.1, 0.3]), uniform(0, 365)];
  const holidays = [
    { from: 355, days: 10, factor: uniform(0.4, 0.9) },
    { from: Math.floor(uniform(0, 340)), days: pick([3, 7, 25]), factor: uniform(0.7, 1.6) },
  ];
  let [level, growth] = [Math.log(100), 0];
  const peaks = Array.from({ length: 365 * years }, (_, day) => {
    if (day === 0 || uniform() < 1 / 365) growth = 0.0006 + 0.001 * normal();
    level += growth + dailyWander * normal() + (uniform() < 1 / 500 ? 0.25 * normal() : 0);
    const season = seasonSize * Math.cos((2 * Math.PI * (day - seasonDay)) / 365);
    const holiday =
      holidays.find(({ from, days }) => day % 365 >= from && day % 365 < from + days)?.factor ?? 1;
    const accident = uniform() < 0.02 ? pick([0, 0, 0.3, 1.5, 3]) : 1;
    return Math.exp(level + season + noise * normal()) * holiday * accident * (day % 7 >= 5 ? weekend : 1);
  });
  return { name: `seed ${seed}`, start: Date.UTC(2018, 0, 1) / 1000, peaks };
}
