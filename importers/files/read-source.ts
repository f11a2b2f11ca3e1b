import { wordsOf } from '../../platform/files/words.js';
import { fieldsFor } from '../../platform/logs/field-roles.js';
import type { Layout } from '../../platform/logs/format.js';
import { parseJsonLine } from '../../platform/logs/json-fields.js';
import { jsonLayout, recognizeLog } from '../../platform/logs/recognize.js';
import { textLayout } from '../../platform/logs/text-layout.js';
import type { Input } from './input/input.js';
import type { ImportOptions } from './input/options.js';
import type { Source } from './input/source.js';
import { readJsonDocument, readJsonLines } from './json/read-json.js';
import { readLog } from './requests/read-log.js';
import { looksLikeIostat, readIostatText } from './sysstat/iostat-text.js';
import { looksLikeJcIostat, looksLikeSysstatJson, readJcIostat, readSysstatJson } from './sysstat/json.js';
import {
  looksLikeNmon,
  looksLikeTop,
  looksLikeVmstat,
  readNmon,
  readTop,
  readVmstat,
} from './sysstat/other-tools.js';
import { looksLikePidstat, readPidstat } from './sysstat/pidstat.js';
import { looksLikeSadf, readSadfTable } from './sysstat/sadf-table.js';
import { looksLikeSar, readSarText } from './sysstat/sar-text.js';
import { roleOf } from './tables/headers.js';
import { readTable } from './tables/read-table.js';
import { openSheet } from './tables/sheet.js';

export interface Format {
  name: string;
  matches(head: readonly string[]): boolean;
  read(input: Input, options: ImportOptions): Promise<Source>;
}

/** In the order to try them. Anything else is a log, JSON or a table. */
const FORMATS: Format[] = [
  { name: "sysstat's JSON", matches: looksLikeSysstatJson, read: readSysstatJson },
  { name: "jc's JSON of iostat", matches: looksLikeJcIostat, read: readJcIostat },
  { name: 'sadf output', matches: looksLikeSadf, read: readSadfTable },
  { name: 'iostat output', matches: looksLikeIostat, read: readIostatText },
  { name: 'pidstat output', matches: looksLikePidstat, read: readPidstat },
  { name: 'vmstat output', matches: looksLikeVmstat, read: readVmstat },
  { name: 'top output', matches: looksLikeTop, read: readTop },
  { name: 'nmon recording', matches: looksLikeNmon, read: readNmon },
  { name: 'sar or mpstat output', matches: looksLikeSar, read: readSarText },
];

const JSON_START = /^\s*(```\w*\s*)?(\{\s*"|\[\s*[{[])/;

/** Measurements may have a latency or a status too, but a request has no rate, count of requests or utilization. */
function holdsMeasurements({ names }: Layout, options: ImportOptions): boolean {
  const roles = new Set(names.map((name) => roleOf(wordsOf(name))));
  const describesRequests =
    (['status', 'method', 'path'] as const).filter((role) => fieldsFor(role, names)[0]).length > 1;
  return (
    names.some((name) => /^(count|requests|rps)$/i.test(name)) ||
    (!describesRequests &&
      (roles.has('throughput') || roles.has('utilization') || names.includes('value'))) ||
    Boolean(
      options.columns?.some(
        ({ role, column }) => /^(throughput|completions|cpu|value)/.test(role) && names.includes(column),
      ),
    )
  );
}

function findLog({ head }: Input, options: ImportOptions, isJsonLines: boolean): Layout | null {
  const isTimeStated = options.columns?.some(({ role }) => role === 'time');
  const layout = recognizeLog(head) ?? (isJsonLines && isTimeStated ? jsonLayout(head) : null);
  return layout?.format.name === 'JSON log' && holdsMeasurements(layout, options) ? null : layout;
}

/** Reads an open file as whatever its content shows it to be. */
export async function readSource(
  input: Input,
  options: ImportOptions,
  extraFormats: readonly Format[],
): Promise<Source> {
  const { head } = input;
  const stated =
    options.logPattern && textLayout({ name: 'log, by --log-pattern', pattern: options.logPattern }, head);
  if (stated && head.some(stated.split)) {
    input.matchedNames.add('--log-pattern');
    return readLog(input, stated, options);
  }
  const format = [...extraFormats, ...FORMATS].find(({ matches }) => matches(head));
  if (format) {
    input.notes.format = format.name;
    return format.read(input, options);
  }
  const [first = ''] = head;
  const isObject = (line: string): boolean => /^\s*\{/.test(line) && parseJsonLine(line) !== null;
  const isJsonLines = head.filter(isObject).length >= head.length / 2;
  const start = head.slice(0, 2).join('\n').slice(0, 200);
  // A document on one line differs from a log of one line by the lists in it.
  const isDocument = isObject(first)
    ? head.length === 1 && /:\s*\[\s*[{[]/.test(first)
    : JSON_START.test(start);
  const log = isDocument ? null : findLog(input, options, isJsonLines);
  if (log) return readLog(input, log, options);
  if (isDocument) return readJsonDocument(input, options);
  if (isJsonLines) return readJsonLines(input, options);
  if (/^\s*<[?!\w]/.test(start))
    throw input.error(
      "XML is not read; save it as CSV (for JMeter's results, set jmeter.save.saveservice.output_format=csv)",
    );
  return readTable(await openSheet(input), options);
}
