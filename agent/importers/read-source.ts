import { applyCapacities } from '../../analyzer/analysis/capacities.js';
import { InputError } from '../../shared/errors.js';
import { looksLikeCapture, replayCapture } from '../captures/replay.js';
import type { Input } from './input.js';
import { looksLikeAccessLog, readAccessLog } from './logs/access-log.js';
import { looksLikeJsonLog, readJsonLog } from './logs/json-log.js';
import type { ImportOptions } from './options.js';
import type { Recording, Source } from './source.js';
import { looksLikeIostat, readIostatText } from './sysstat/iostat-text.js';
import { looksLikeJcIostat, looksLikeSysstatJson, readJcIostat, readSysstatJson } from './sysstat/json.js';
import { looksLikeSadf, readSadfTable } from './sysstat/sadf-table.js';
import { looksLikeSar, readSarText } from './sysstat/sar-text.js';
import { readTable } from './tables/read-table.js';

type Format = [
  matches: (head: readonly string[]) => boolean,
  read: (input: Input, options: ImportOptions) => Promise<Source>,
];

async function readCapture(input: Input, options: ImportOptions): Promise<Recording> {
  const kept = await input.keep();
  const renamed = (message: string): string => message.replaceAll(kept, input.path);
  const replay = await replayCapture(kept, { capacities: options.capacities ?? {} }).catch(
    (error: unknown) => {
      throw error instanceof InputError ? new InputError(renamed(error.message), error.code) : error;
    },
  );
  // The replay has its own word for a file that is cut short.
  if (kept === input.path) input.warnings.length = 0;
  input.warnings.push(...replay.warnings.map(({ code, message }) => ({ code, message: renamed(message) })));
  // Limits declared for the recording are known only here.
  const intervals = replay.intervals.map((interval) => applyCapacities(interval, replay.capacities));
  return { kind: 'recording', path: input.path, timing: { clock: 'absolute' }, intervals };
}

function refuseDocument(input: Input): never {
  throw input.error(
    'this JSON or XML is not a capture, a log with one request a line, or the output of sadf -j or iostat -o JSON',
  );
}

/** In the order to try them; anything else may be a table. */
const FORMATS: Format[] = [
  [(head) => looksLikeCapture(head[0]!), readCapture],
  [looksLikeSysstatJson, readSysstatJson],
  [looksLikeJcIostat, readJcIostat],
  [looksLikeJsonLog, readJsonLog],
  [looksLikeSadf, readSadfTable],
  [looksLikeIostat, readIostatText],
  [looksLikeSar, readSarText],
  [looksLikeAccessLog, readAccessLog],
  [(head) => /^\s*(\{|\[\s*([{[]|$)|<[?!\w])/.test(head[0]!), refuseDocument],
];

/** Reads an open file as whatever its content shows it to be. */
export function readSource(input: Input, options: ImportOptions): Promise<Source> {
  const read = FORMATS.find(([matches]) => matches(input.head))?.[1] ?? readTable;
  return read(input, options);
}
