import { DEFAULT_CLASS } from '../../../shared/interval.js';
import type { Input } from '../input/input.js';
import type { ImportOptions } from '../input/options.js';
import type { RequestLog } from '../input/source.js';
import { isNamedBy } from '../tables/column.js';
import { surveyLines } from '../time/date-order.js';
import { TimeReader } from '../time/time-reader.js';
import { parseWrittenTime } from '../time/written.js';
import { RequestCounter } from '../input/request-counter.js';

const STAMP = /\[(\d{1,4}[/-][^\]]{12,40})\]/;
const REQUEST = /"([A-Z]{3,10}) (\S+)[^"]*"(?: (\d{3}))?/;
/** nginx's $request_time: named, or the first bare number of milliseconds' precision after the last quote. */
const NAMED_SECONDS = /[\s"|,](?:rt|request_time)[=:]"?(\d+\.\d+)/;
const TRAILING_SECONDS = / (\d{1,4}\.\d{3})(?![\d.])/;
const CLASS_FIELDS: Record<string, (request: RegExpExecArray) => string | undefined> = {
  method: (request) => request[1],
  path: ([, , path = '']) => /^\/[^/?]*/.exec(path)?.[0],
  status: (request) => request[3] && `${request[3][0]}xx`,
};

export function isAccessLine(line: string): boolean {
  const stamp = STAMP.exec(line)?.[1];
  return stamp !== undefined && REQUEST.test(line) && Boolean(parseWrittenTime(stamp)?.date);
}

export function looksLikeAccessLog(head: readonly string[]): boolean {
  // Scanners send junk, and a container's log mixes in the server's notices.
  return head.filter(isAccessLine).length >= head.length / 5;
}

function responseSecondsIn(line: string): number {
  const lastQuote = line.lastIndexOf('"');
  const trailing = lastQuote < line.length - 1 ? TRAILING_SECONDS.exec(line.slice(lastQuote)) : null;
  return Number((NAMED_SECONDS.exec(line) ?? trailing)?.[1] ?? NaN);
}

function classReader(input: Input, options: ImportOptions): (line: string) => string {
  const reference = options.columns?.findLast(({ role }) => role === 'class')?.column;
  const fieldOf = Object.entries(CLASS_FIELDS).find(
    ([field]) => reference && isNamedBy(reference, input, [field]),
  )?.[1];
  if (!fieldOf) return () => DEFAULT_CLASS;
  return (line) => {
    const request = REQUEST.exec(line);
    return (request && fieldOf(request)) ?? 'other';
  };
}

/**
 * The common and combined formats, and others with a time in brackets and a quoted request.
 * @param unwrap Takes the log's own line out of whatever holds it.
 */
export async function readAccessLog(
  input: Input,
  options: ImportOptions,
  unwrap = (line: string): string => line,
): Promise<RequestLog> {
  const dates = await surveyLines(input, options.dateOrder, (line) => STAMP.exec(unwrap(line))?.[1] ?? '');
  const times = new TimeReader(options.timeZone, dates);
  const counter = new RequestCounter(input);
  const classOf = classReader(input, options);
  await input.eachLine((wrapped, lineNumber) => {
    const line = unwrap(wrapped);
    const stamp = STAMP.exec(line);
    const time = stamp?.[1] && line.includes('"', stamp.index) ? times.read(stamp[1]) : null;
    if (time !== null) counter.add(time, responseSecondsIn(line), classOf(line));
    else if (line.trim() !== '') input.skip(lineNumber, 'it is not a request');
  });
  return counter.finish(times.timing);
}
