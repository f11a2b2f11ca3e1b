import { closeSync, fstatSync, openSync, readSync, statSync, type BigIntStats } from 'node:fs';
import { setImmediate as nextTurn } from 'node:timers/promises';

/** The last bytes that were read. When they are no longer in their place, the file was truncated. */
const TAIL_BYTES = 256;
/** More than this in one poll is skipped, not read. */
const MAX_BACKLOG_BYTES = 256 << 20;
/** Reading yields to the event loop after this much. */
const BYTES_PER_TURN = 1 << 20;
const NEWLINE = 10;

const buffer = Buffer.allocUnsafeSlow(64 << 10);

/** Where reading stopped, and what lay just before. */
export interface Bookmark {
  offset: number;
  tail: Buffer;
}

export const START: Bookmark = { offset: 0, tail: Buffer.alloc(0) };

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
    return this.readBefore(offset).equals(tail);
  }

  skipToEnd(): void {
    this.moveTo(fstatSync(this.descriptor).size);
  }

  /** The lines finished since the last call; null when there was too much to read. */
  async countNewLines(): Promise<number | null> {
    const end = fstatSync(this.descriptor).size;
    let { offset } = this.bookmark;
    this.quietPolls = end > offset ? 0 : this.quietPolls + 1;
    if (end <= offset) return 0;
    if (end - offset > MAX_BACKLOG_BYTES) {
      this.moveTo(end);
      return null;
    }
    let lines = 0;
    for (let turnEnd = offset + BYTES_PER_TURN; offset < end;) {
      const length = readSync(this.descriptor, buffer, 0, Math.min(buffer.length, end - offset), offset);
      // Truncated just now: the bookmark will not hold at the next poll, which then starts over.
      if (length === 0) return 0;
      const bytes = buffer.subarray(0, length);
      for (let at = bytes.indexOf(NEWLINE); at >= 0; at = bytes.indexOf(NEWLINE, at + 1)) lines++;
      offset += length;
      if (offset < turnEnd) continue;
      turnEnd += BYTES_PER_TURN;
      await nextTurn();
      if (this.isClosed) return null;
    }
    this.moveTo(end);
    return lines;
  }

  close(): void {
    if (!this.isClosed) closeSync(this.descriptor);
    this.isClosed = true;
  }

  private moveTo(offset: number): void {
    this.bookmark = { offset, tail: this.readBefore(offset) };
  }

  private readBefore(offset: number): Buffer {
    const tail = Buffer.alloc(Math.min(TAIL_BYTES, offset));
    return tail.subarray(0, readSync(this.descriptor, tail, 0, tail.length, offset - tail.length));
  }
}
