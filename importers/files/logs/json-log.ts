import { DEFAULT_CLASS } from '../../../shared/interval.js';
import { itemAt } from '../../../shared/lists.js';
import { secondsInUnit, splitQuantity } from '../../../shared/units.js';
import type { Input } from '../input/input.js';
import type { ImportOptions } from '../input/options.js';
import { guessResponseUnit } from '../input/response-unit.js';
import type { RequestLog } from '../input/source.js';
import { isNamedBy } from '../tables/column.js';
import { isTimeHeader, wordsOf } from '../tables/headers.js';
import { namedTimeUnit } from '../tables/scales.js';
import { surveyLines } from '../time/date-order.js';
import { TimeReader } from '../time/time-reader.js';
import { isAccessLine, readAccessLog } from './access-log.js';
import { RequestCounter } from '../input/request-counter.js';

/** The keys that lead to a value. */
type Field = string[];

const TIME = /^(time (local|iso8601)|msec|start utc|receive timestamp)$/;
const STATUS = /^((http|response|downstream) )?(status( code)?|(?<=response )code)$/;
const OF_A_REQUEST = /^((http|request) )?(method|url|uri|path|route|request)$/;
const RESPONSE = /^((request|response) (time|duration)|duration|latency|elapsed|took)( \w+)?$/;
/** Seconds in the unit that these programs write: nginx, pino-http, Traefik. */
const KNOWN_UNITS = new Map(Object.entries({ request_time: 1, responseTime: 1e-3, Duration: 1e-9 }));

function parseObject(line: string): object | null {
  try {
    const value: unknown = JSON.parse(line);
    return typeof value === 'object' && !Array.isArray(value) ? value : null;
  } catch {
    return null;
  }
}

export function looksLikeJsonLog(head: readonly string[]): boolean {
  return (
    head.filter((line) => line.trimStart().startsWith('{') && parseObject(line)).length >= head.length / 2
  );
}

function valueAt(entry: unknown, field: Field): string {
  let value = entry;
  for (const key of field) value = (value as Record<string, unknown> | null | undefined)?.[key];
  return typeof value === 'string' || typeof value === 'number' ? String(value) : '';
}

function fieldsOf(value: unknown, above: Field = []): Field[] {
  if (typeof value !== 'object' || value === null) return [above];
  return above.length > 2
    ? []
    : Object.entries(value).flatMap(([key, inner]) => fieldsOf(inner, [...above, key]));
}

function responseReader(
  input: Input,
  entries: object[],
  field: Field,
  options: ImportOptions,
): (entry: object) => number {
  const name = field.join('.');
  const declaredUnit = options.units?.findLast(({ column }) => isNamedBy(column, input, [name]))?.unit;
  const sample = entries.flatMap((entry) => splitQuantity(valueAt(entry, field)) ?? []);
  const bareSeconds =
    namedTimeUnit({ name, words: wordsOf(name), declaredUnit }) ??
    KNOWN_UNITS.get(name) ??
    (sample.some(({ unit }) => unit)
      ? NaN
      : guessResponseUnit(
          input,
          name,
          sample.map(({ value }) => value),
        ));
  return (entry) => {
    const quantity = splitQuantity(valueAt(entry, field));
    return quantity
      ? quantity.value * (quantity.unit ? (secondsInUnit(quantity.unit) ?? NaN) : bareSeconds)
      : NaN;
  };
}

/** Docker's log files and the journal wrap each line of an access log in an object. */
function readWrapped(input: Input, field: Field, options: ImportOptions): Promise<RequestLog> {
  return readAccessLog(input, options, (line) => valueAt(parseObject(line), field).trimEnd() || line);
}

/** One JSON object for each request. */
export async function readJsonLog(input: Input, options: ImportOptions): Promise<RequestLog> {
  const entries = input.head.map(parseObject).filter((entry) => entry !== null);
  const byName = new Map(
    entries.flatMap((entry) => fieldsOf(entry)).map((field) => [field.join('.'), field]),
  );
  const fields = [...byName.values()].sort((a, b) => a.length - b.length);
  const named = (pattern: RegExp): Field | undefined =>
    fields.find((field) => pattern.test(wordsOf(itemAt(field, -1).replace(/.*\./, ''))));
  const declared = (role: string): Field | undefined =>
    fields.find((field) =>
      options.columns?.some((one) => one.role === role && isNamedBy(one.column, input, [field.join('.')])),
    );

  const response = declared('response') ?? named(RESPONSE);
  // An application's log holds other lines too; only those of a finished request have a status.
  const marker = named(STATUS) ?? response ?? named(OF_A_REQUEST) ?? declared('time');
  if (!marker) {
    const wrapped = fields.find((field) => entries.some((entry) => isAccessLine(valueAt(entry, field))));
    if (wrapped) return readWrapped(input, wrapped, options);
    throw input.error(
      'these JSON lines have no status, method or path, so they do not look like requests; if each is one, name its time with --column time=FIELD',
    );
  }
  const holdsTimes = (field: Field): boolean =>
    entries.some((entry) => new TimeReader(undefined).read(valueAt(entry, field)) !== null);
  const time =
    declared('time') ??
    fields.find(
      (field) =>
        (isTimeHeader(itemAt(field, -1)) || TIME.test(wordsOf(itemAt(field, -1)))) && holdsTimes(field),
    );
  if (!time)
    throw input.error(
      'no field of these JSON lines is known to hold the time; name it with --column time=FIELD',
    );

  const dates = await surveyLines(input, options.dateOrder, (line) => valueAt(parseObject(line), time));
  const times = new TimeReader(options.timeZone, dates);
  const responseOf = response ? responseReader(input, entries, response, options) : () => NaN;
  const classField = declared('class');
  const counter = new RequestCounter(input);
  await input.eachLine((line, number) => {
    if (line.trim() === '') return;
    const entry = parseObject(line);
    if (!entry || valueAt(entry, marker) === '')
      return input.skip(number, entry ? `it has no ${marker.join('.')}` : 'it is not JSON');
    const at = times.read(valueAt(entry, time));
    if (at === null) return input.skip(number, 'its time cannot be read');
    counter.add(at, responseOf(entry), (classField && valueAt(entry, classField)) || DEFAULT_CLASS);
  });
  return counter.finish(times.timing);
}
