import { readText } from '../../../platform/files/read-text.js';
import { jsonFields, jsonNames, parseJsonLine } from '../../../platform/logs/json-fields.js';
import { messageOf, quote } from '../../../shared/errors.js';
import { getOrAdd } from '../../../shared/lists.js';
import type { Input } from '../input/input.js';
import type { ImportOptions } from '../input/options.js';
import type { Source } from '../input/source.js';
import { readTable } from '../tables/read-table.js';
import type { Row } from '../tables/rows.js';
import { sheetOf, type Sheet } from '../tables/sheet.js';
import { tableFormatOf, type TableFormat } from '../tables/table-formats.js';
import type { ExportedSeries } from './metric-exports.js';

const MAX_DOCUMENT_BYTES = 128_000_000;
const MAX_SERIES = 1000;
const MAX_DEPTH = 8;
const NAMING_RECORDS = 1000;

export async function parseDocument(input: Input): Promise<unknown> {
  const text = await readText(await input.keep(), { limitBytes: MAX_DOCUMENT_BYTES });
  // The lines keep their numbers.
  const json = text.replace(/^(\s*)```\w*|```\s*$/g, '$1');
  try {
    return JSON.parse(json);
  } catch (error) {
    // V8 gives either a position or the text around the fault.
    const position = /at position (\d+)/.exec(messageOf(error))?.[1];
    const line = position === undefined ? undefined : json.slice(0, Number(position)).split('\n').length;
    throw input.error(`this is not valid JSON: ${quote(messageOf(error), 120)}`, line);
  }
}

/** A table with a column for each field of the records. */
function recordSheet(
  input: Input,
  first: unknown[],
  batches: () =>
    AsyncIterable<[line: number, record: unknown][]> | Iterable<[line: number, record: unknown][]>,
): Promise<Sheet> {
  const headers = jsonNames(first);
  async function* rows(): AsyncGenerator<Row[]> {
    for await (const batch of batches())
      yield batch.map(([line, record]) => ({ line, cells: headers.map(jsonFields(record)) }));
  }
  return sheetOf(input, headers, rows, tableFormatOf({ headers, captions: [] }) ?? { name: 'JSON records' });
}

/** JSON lines that hold measurements, as Zabbix and docker stats write them. */
export async function readJsonLines(input: Input, options: ImportOptions): Promise<Source> {
  await input.keep();
  let checkedThrough = 0;
  async function* batches(): AsyncGenerator<[number, unknown][]> {
    let lineNumber = 0;
    for await (const lines of input.lines()) {
      yield lines.flatMap((line): [number, unknown][] => {
        const record = parseJsonLine(line);
        if (++lineNumber > checkedThrough && !record && line.trim() !== '')
          input.skip(lineNumber, 'it is not JSON');
        checkedThrough = Math.max(checkedThrough, lineNumber);
        return record ? [[lineNumber, record]] : [];
      });
    }
  }
  return readTable(await recordSheet(input, input.head.map(parseJsonLine).filter(Boolean), batches), options);
}

function seriesSheet(input: Input, series: ExportedSeries[], format: TableFormat): Promise<Sheet> {
  const headers = ['time', ...new Set(series.map(({ name }) => name))];
  if (headers.length > MAX_SERIES + 1)
    throw input.error(`more than ${MAX_SERIES} series; export fewer`, undefined, 'too-large');
  const byTime = new Map<string, Row>();
  for (const { name, points } of series) {
    const place = headers.lastIndexOf(name);
    for (const [time, value] of points) {
      const row = getOrAdd(byTime, String(time), () => ({ line: byTime.size + 1, cells: [String(time)] }));
      row.cells[place] = String(value ?? '');
    }
  }
  return sheetOf(input, headers, () => [[...byTime.values()]], format).then((sheet) => ({
    ...sheet,
    isPivoted: true,
  }));
}

/** The longest list of objects in a document, wherever it lies. */
function longestList(value: unknown, depth = 0): unknown[] {
  if (typeof value !== 'object' || value === null || depth > MAX_DEPTH) return [];
  const own = Array.isArray(value)
    ? value.filter((item) => typeof item === 'object' && item !== null && !Array.isArray(item))
    : [];
  if (own.length > 1) return own;
  return Object.values(value).reduce((longest: unknown[], inner) => {
    const list = longestList(inner, depth + 1);
    return list.length > longest.length ? list : longest;
  }, own);
}

/** A monitoring system's answer, or any document that holds a list of records. */
export async function readJsonDocument(input: Input, options: ImportOptions): Promise<Source> {
  const document = await parseDocument(input);
  const { METRIC_EXPORTS } = await import('./metric-exports.js');
  for (const { schema, ...format } of METRIC_EXPORTS) {
    const { data } = schema.safeParse(document);
    if (data) return readTable(await seriesSheet(input, data, format), options);
  }
  const records = longestList(document);
  if (records.length === 0)
    throw input.error('this JSON is not a capture, a known export of metrics, or a list of records');
  const numbered = records.map((record, index): [number, unknown] => [index + 1, record]);
  return readTable(await recordSheet(input, records.slice(0, NAMING_RECORDS), () => [numbered]), options);
}
