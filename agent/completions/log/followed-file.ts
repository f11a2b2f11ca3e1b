import { closeSync, fstatSync, openSync, readSync, statSync, type BigIntStats } from 'node:fs';
import { setImmediate as nextTurn } from 'node:timers/promises';

/** The last bytes that were read. When they are no longer in their place, the file was truncated. */
const TAIL_BYTES = 256;
/** More than this in one poll is skipped, not read. */
const MAX_BACKLOG_BYTES = 256 << 20;
/** Reading yields to the event loop after this much. */
const BYTES_PER_TURN = 256 << 10;
/** Of a longer line, only the start is kept. */
const MAX_LINE_BYTES = 64 << 10;
/** What is read at each end of a log to learn its format. */
const PREVIEW_BYTES = 64 << 10;
const NEWLINE = 10;

const buffer = Buffer.allocUnsafeSlow(64 << 10);

/** Where reading stopped, and what lay just before. */
export interface Bookmark {
  offset: number;
  tail: Buffer;
  /** The start of a line whose end is not written yet. */
  unfinished: Buffer;
}

export const START: Bookmark = { offset: 0, tail: Buffer.alloc(0), unfinished: Buffer.alloc(0) };

export function statOf(path: string): BigIntStats | undefined {
  return statSync(path, { bigint: true, throwIfNoEntry: false });
}

export function identityOf({ dev, ino }: BigIntStats): string {
  return `${dev}:${ino}`;
}

/** An open file, followed whatever it is renamed to. A line counts when its end is written. */
export class FollowedFile {
  readonly identity: string;
  bookmark = START;
  /** Polls in a row in which it did not grow. */
  quietPolls = 0;
  private readonly descriptor: number;
  private isClosed = false;

  constructor(path: string) {
    this.descriptor = openSync(path, 'r');
    this.identity = identityOf(fstatSync(this.descriptor, { bigint: true }));
  }

  /** Whether the file still has the bookmark's bytes in their place. */
  holds({ offset, tail }: Bookmark): boolean {
    return this.readBefore(offset, TAIL_BYTES).equals(tail);
  }

  skipToEnd(): void {
    const offset = fstatSync(this.descriptor).size;
    const before = this.readBefore(offset, MAX_LINE_BYTES);
    this.bookmark = {
      offset,
      tail: before.subarray(-TAIL_BYTES),
      unfinished: before.subarray(before.lastIndexOf(NEWLINE) + 1),
    };
  }

  /** Whole lines that are already read: the directives at its start, as in a W3C log, and the last ones. */
  preview(): string[] {
    const { offset } = this.bookmark;
    const first = linesOf(this.readBefore(Math.min(offset, PREVIEW_BYTES), PREVIEW_BYTES));
    if (offset <= PREVIEW_BYTES) return first;
    return [
      ...first.filter((line) => line.startsWith('#')),
      ...linesOf(this.readBefore(offset, PREVIEW_BYTES)).slice(1),
    ];
  }

  /** Hands over the lines finished since the last call. False when some were skipped. */
  async readNewLines(take: (lines: string[]) => void): Promise<boolean> {
    const end = fstatSync(this.descriptor).size;
    const start = this.bookmark.offset;
    this.quietPolls = end > start ? 0 : this.quietPolls + 1;
    if (end - start > MAX_BACKLOG_BYTES) {
      this.skipToEnd();
      return false;
    }
    for (let turnEnd = start + BYTES_PER_TURN; this.bookmark.offset < end;) {
      const { offset, tail, unfinished } = this.bookmark;
      const length = readSync(this.descriptor, buffer, 0, Math.min(buffer.length, end - offset), offset);
      // Truncated just now: the bookmark will not hold at the next poll, which then looks for the copy.
      if (length === 0) break;
      const read = buffer.subarray(0, length);
      const bytes = unfinished.length > 0 ? Buffer.concat([unfinished, read]) : read;
      take(linesOf(bytes));
      const restAt = bytes.lastIndexOf(NEWLINE) + 1;
      this.bookmark = {
        offset: offset + length,
        tail: Buffer.concat([tail, read.subarray(-TAIL_BYTES)]).subarray(-TAIL_BYTES),
        unfinished: Buffer.from(bytes.subarray(restAt, restAt + MAX_LINE_BYTES)),
      };
      if (offset + length < turnEnd) continue;
      turnEnd += BYTES_PER_TURN;
      await nextTurn();
      if (this.isClosed) return false;
    }
    return true;
  }

  close(): void {
    if (!this.isClosed) closeSync(this.descriptor);
    this.isClosed = true;
  }

  private readBefore(offset: number, length: number): Buffer {
    const bytes = Buffer.alloc(Math.min(length, offset));
    return bytes.subarray(0, readSync(this.descriptor, bytes, 0, bytes.length, offset - bytes.length));
  }
}

/** The whole lines, without their ends. */
function linesOf(bytes: Buffer): string[] {
  const lines = bytes
    .toString()
    .replace(/^\ufeff/, '')
    .split('\n');
  lines.pop();
  return lines.map((line) => (line.endsWith('\r') ? line.slice(0, -1) : line));
}
