import type { Input } from './input/input.js';
import { looksLikeAccessLog, readAccessLog } from './logs/access-log.js';
import { looksLikeJsonLog, readJsonLog } from './logs/json-log.js';
import type { ImportOptions } from './input/options.js';
import type { Source } from './input/source.js';
import { looksLikeIostat, readIostatText } from './sysstat/iostat-text.js';
import { looksLikeJcIostat, looksLikeSysstatJson, readJcIostat, readSysstatJson } from './sysstat/json.js';
import { looksLikeSadf, readSadfTable } from './sysstat/sadf-table.js';
import { looksLikeSar, readSarText } from './sysstat/sar-text.js';
import { readTable } from './tables/read-table.js';

export type Format = [
  matches: (head: readonly string[]) => boolean,
  read: (input: Input, options: ImportOptions) => Promise<Source>,
];

function refuseDocument(input: Input): never {
  throw input.error(
    'this JSON or XML is not a capture, a log with one request a line, or the output of sadf -j or iostat -o JSON',
  );
}

/** In the order to try them; anything else may be a table. */
const FORMATS: Format[] = [
  [looksLikeSysstatJson, readSysstatJson],
  [looksLikeJcIostat, readJcIostat],
  [looksLikeJsonLog, readJsonLog],
  [looksLikeSadf, readSadfTable],
  [looksLikeIostat, readIostatText],
  [looksLikeSar, readSarText],
  [looksLikeAccessLog, readAccessLog],
  [([first = '']) => /^\s*(\{|\[\s*([{[]|$)|<[?!\w])/.test(first), refuseDocument],
];

/** Reads an open file as whatever its content shows it to be. */
export function readSource(
  input: Input,
  options: ImportOptions,
  extraFormats: readonly Format[],
): Promise<Source> {
  const read = [...extraFormats, ...FORMATS].find(([matches]) => matches(input.head))?.[1] ?? readTable;
  return read(input, options);
}
