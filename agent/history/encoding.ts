import { gunzipSync, gzipSync } from 'node:zlib';
import { messageOf } from '../../shared/errors.js';
import type { Interval } from '../../shared/interval.js';
import { DamageError } from './faults.js';

/** Far finer than any counter. The digits beyond are rounding noise, which does not compress. */
const SIGNIFICANT_DIGITS = 8;
/** Most blocks unpack into one chunk, with no copy to join them. */
const UNPACK_CHUNK_BYTES = 192 * 1024;

function rounded(_key: string, value: unknown): unknown {
  if (typeof value !== 'number' || Number.isInteger(value)) return value;
  // Large values, among them the time, keep their thousandths.
  return Number(Math.abs(value) >= 1e5 ? value.toFixed(3) : value.toPrecision(SIGNIFICANT_DIGITS));
}

/** One line of JSON, so that a field which this release does not know is kept like any other. */
export function encodeMinute(minute: Interval): string {
  return JSON.stringify(minute, rounded);
}

export function parseStored<Value>(json: string): Value {
  try {
    return JSON.parse(json) as Value;
  } catch {
    throw new DamageError('a record is not JSON');
  }
}

export function decodeMinute(line: string): Interval {
  const minute = parseStored<Partial<Interval> | null>(line);
  if (typeof minute?.time !== 'number' || typeof minute.seconds !== 'number' || !minute.resources) {
    throw new DamageError('a record is not an interval');
  }
  return minute as Interval;
}

export function packLines(lines: readonly string[]): Buffer {
  return gzipSync(lines.join('\n'));
}

/** gzip's checksum catches the damage that SQLite cannot see. */
function unpacked(packed: Buffer): Buffer {
  try {
    return gunzipSync(packed, { chunkSize: UNPACK_CHUNK_BYTES });
  } catch (error) {
    throw new DamageError(`a block does not unpack: ${messageOf(error)}`);
  }
}

/** One at a time, so that each is freed by a minor collection and the heap stays small. */
export function* unpackLines(packed: Buffer): Generator<string> {
  const bytes = unpacked(packed);
  for (let start = 0; start < bytes.length;) {
    const lineBreak = bytes.indexOf('\n', start);
    const end = lineBreak < 0 ? bytes.length : lineBreak;
    yield bytes.toString('utf8', start, end);
    start = end + 1;
  }
}
