import { parseJsonLine } from '../../../platform/logs/json-fields.js';
import type { Input } from '../input/input.js';
import type { ImportOptions } from '../input/options.js';
import type { Recording } from '../input/source.js';
import { parseDocument } from '../json/read-json.js';
import { TimeReader } from '../time/time-reader.js';
import { keyOf, parseFigure, type Figures } from './figures.js';
import { IostatRuns } from './iostat.js';
import { eachStatistic } from './json-elements.js';
import { toRecording } from './recording.js';
import { addRow, Reports } from './reports.js';

type Json = Record<string, unknown>;
type Row = [item: string | undefined, Figures];

const ITEM_KEYS = ['cpu', 'disk-device', 'disk_device', 'iface', 'device'];
const PRESSURE_KEYS = { 'psi-cpu': 'scpu', 'psi-io': 'sio', 'psi-mem': 'smem' };
const MAX_OUTSIDE_LENGTH = 1_000_000;

const objectOf = (value: unknown): Json =>
  typeof value === 'object' && value !== null ? (value as Json) : {};
const textOf = (value: unknown): string | undefined =>
  typeof value === 'string' || typeof value === 'number' ? String(value) : undefined;
const startOf = (head: readonly string[]): string =>
  head
    .slice(0, 60)
    .map((line) => line.slice(0, 1000))
    .join('');

export const looksLikeSysstatJson = (head: readonly string[]): boolean =>
  /^(```\w*)?\s*\{\s*"sysstat"\s*:/.test(startOf(head));

/** The JSON that the jc tool makes of iostat's text. */
export const looksLikeJcIostat = (head: readonly string[]): boolean =>
  /^\s*\[\s*\{.*"percent_(idle|util)"/.test(startOf(head));

function rowsOf(value: unknown): Row[] {
  return (Array.isArray(value) ? value : [value]).map(objectOf).map((row) => {
    const itemKey = ITEM_KEYS.find((key) => key in row);
    const figures: Figures = new Map();
    for (const [key, written] of Object.entries(row)) {
      const figure = typeof written === 'number' ? written : parseFigure(textOf(written) ?? '');
      if (key !== itemKey && !Number.isNaN(figure)) figures.set(keyOf(key), figure);
    }
    return [itemKey && textOf(row[itemKey]), figures];
  });
}

function rowsOfStatistic(statistic: Json): Row[] {
  const io = objectOf(statistic.io);
  const pressure = Object.entries(PRESSURE_KEYS).map(([from, key]) => ({
    [key]: objectOf(objectOf(statistic.psi)[from]).some_avg,
  }));
  return [
    ...[
      'avg-cpu',
      'cpu-load',
      'cpu-load-all',
      'disk',
      'process-and-context-switch',
      'swap-pages',
      'paging',
    ].map((key) => statistic[key]),
    objectOf(statistic.network)['net-dev'],
    { ...io, ...objectOf(io['io-reads']), ...objectOf(io['io-writes']) },
    pressure,
  ]
    .flatMap(rowsOf)
    .filter(([, figures]) => figures.size > 0);
}

function timeOf(stamp: Json, times: TimeReader): number | null {
  const zone = textOf(stamp.tz) ?? (stamp.utc ? 'UTC' : '');
  // Some versions write the time of day with hyphens.
  const text = `${textOf(stamp.date) ?? ''} ${textOf(stamp.time)?.replaceAll('-', ':') ?? ''}`;
  return times.read(text.trim()) === null ? null : times.read(`${text} ${zone}`.trim());
}

/** What `sadf -j` and `iostat -o JSON` print. */
export async function readSysstatJson(input: Input, options: ImportOptions): Promise<Recording> {
  const reports = new Reports(input);
  const runs = new IostatRuns(reports, options);
  const times = new TimeReader(options.timeZone);
  let isIostat = false;
  let outside = '';
  await eachStatistic(input, {
    outside(text) {
      if (outside.length < MAX_OUTSIDE_LENGTH) outside += text;
      runs.startRun();
    },
    element(value, lineNumber) {
      const statistic = objectOf(value);
      const rows = rowsOfStatistic(statistic);
      if (rows.length === 0) return;
      const stamp = objectOf(statistic.timestamp);
      if (!('interval' in stamp)) {
        isIostat = true;
        return runs.add(textOf(statistic.timestamp), rows, lineNumber);
      }
      const [time, seconds] = [timeOf(stamp, times), Number(textOf(stamp.interval))];
      if (time === null) return input.skip(lineNumber, 'the report that ends here has no time');
      if (seconds > 0 && seconds < Infinity)
        for (const row of rows) addRow(reports.at(time, seconds), ...row);
    },
  });
  for (const [, host = ''] of outside.matchAll(/"nodename"\s*:\s*"([^"]*)"/g)) reports.noteHost(host);
  reports.noteCpus(Number(/"number-of-cpus"\s*:\s*"?(\d+)/.exec(outside)?.[1]), -Infinity);
  for (const [, fields = ''] of outside.matchAll(/"boot"\s*:\s*(\{[^{}]*\})/g)) {
    const boot = parseJsonLine(fields) ?? {};
    reports.noteCpus(Number(boot.cpu_count), timeOf(boot, times) ?? Infinity);
  }
  return isIostat ? runs.finish() : toRecording(reports, times.timing, options);
}

export async function readJcIostat(input: Input, options: ImportOptions): Promise<Recording> {
  const entries = await parseDocument(input);
  const runs = new IostatRuns(new Reports(input), options);
  let rows = new Map<string | undefined, Figures>();
  for (const [item, figures] of rowsOf(entries)) {
    // Nothing marks the end of a report but that its rows come again.
    if (rows.has(item)) {
      runs.add(undefined, rows, 1);
      rows = new Map();
    }
    rows.set(item, figures);
  }
  runs.add(undefined, rows, 1);
  return runs.finish();
}
