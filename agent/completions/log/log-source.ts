import { existsSync, readdirSync, type BigIntStats } from 'node:fs';
import { basename, dirname, join, parse } from 'node:path';
import { LogTail } from '../../../platform/logs/log-tail.js';
import type { Warning } from '../../../shared/warning.js';
import type { CompletionReading, CompletionSource } from '../source.js';
import { BatchSpan } from './batch-span.js';
import { DatedPath } from './dated-path.js';
import { FollowedFile, identityOf, START, statOf } from './followed-file.js';

/** A server writes to its old file until it is told to reopen, so that is followed until it is quiet for this many polls. */
const LINGER_POLLS = 12;
/** A path may be missing for this many polls without growth before that is an error. */
const MISSING_POLLS = 2;
const MAX_ROTATED_FILES = 16;
/** What rotation adds to a name: `.1`, `-20260309`, `.2026-03-09_14`. Packed files end in letters. */
const ROTATION_MARK = /^[._-]\d[\d._T-]*$/;

/** The requests in a log, from its present end on. */
export class LogSource implements CompletionSource {
  readonly description: string;
  private readonly datedPath: DatedPath;
  private readonly tail: LogTail;
  private path: string;
  private current: FollowedFile | undefined;
  private rotated: FollowedFile[] = [];
  private polledAtMilliseconds = 0;
  private hasLostCount = false;

  /** @param text The path, perhaps with the unit of the log's durations after it: `access.log#ms`. */
  constructor(text: string, classLabel: string | undefined) {
    const [, path = text, durationUnit] = (!existsSync(text) && /^(.+)#(s|ms|us|ns)$/s.exec(text)) || [];
    this.path = path;
    this.datedPath = new DatedPath(path);
    this.tail = new LogTail(path, { classLabel, durationUnit });
    this.description = `the lines of ${path}`;
  }

  async poll(): Promise<CompletionReading> {
    const batch = new BatchSpan();
    const sinceLastPollSeconds = (Date.now() - this.polledAtMilliseconds) / 1000;
    try {
      this.path = this.datedPath.current();
      const stat = statOf(this.path);
      if (stat) this.follow(stat);
      await this.count(batch);
      // Between a rotation's rename and the new file, the old one is still being written.
      const isGone = !stat && (this.current?.quietPolls ?? Infinity) > MISSING_POLLS;
      if (isGone) throw new Error('does not exist. Check the path');
    } catch (error) {
      const { code, message } = error as NodeJS.ErrnoException;
      const cause = code
        ? `cannot be read (${code}). Check the path, and that the agent's user may read it`
        : message;
      throw new Error(`${this.path} ${cause}.`, { cause: error });
    }
    const restarted = this.tail.takeRestart() || this.hasLostCount;
    this.hasLostCount = false;
    const { totals, responses } = this.tail;
    return {
      totals: { ...totals },
      responses: responses && { ...responses },
      lateSeconds: batch.lateSeconds(sinceLastPollSeconds),
      restarted,
      ...(restarted && { isRestartExplained: true }),
    };
  }

  warnings(): Warning[] {
    return this.tail.warnings();
  }

  close(): void {
    for (const file of this.files()) file.close();
    this.current = undefined;
    this.rotated = [];
  }

  private files(): FollowedFile[] {
    return this.current ? [...this.rotated, this.current] : this.rotated;
  }

  private follow(stat: BigIntStats): void {
    const { current } = this;
    if (!stat.isFile()) throw new Error('is not a regular file. Name the log itself');
    if (!current) {
      this.current = new FollowedFile(this.path);
      this.current.skipToEnd();
      this.tail.preview(this.current.preview());
    } else if (identityOf(stat) !== current.identity) {
      const returned = this.rotated.find((file) => file.identity === identityOf(stat));
      this.current = returned ?? new FollowedFile(this.path);
      this.rotated = [...this.rotated.filter((file) => file !== returned), current];
      this.adoptMissedRotations(current);
    } else if (!current.holds(current.bookmark)) {
      this.recoverFromCopy(current);
    } else if (current.bookmark.offset === 0 && this.isRecent(stat)) {
      // The truncation of a file that was empty at the last poll leaves no trace in it.
      this.adoptMissedRotations(current);
    }
  }

  /** A file that was made and rotated away between two polls is all new lines. */
  private adoptMissedRotations(old: FollowedFile): void {
    for (const file of this.openRecentSiblings()) {
      file.skipToEnd();
      const isCopy = file.bookmark.offset > 0 && old.holds(file.bookmark);
      file.bookmark = START;
      if (isCopy) file.close();
      else this.rotated.push(file);
    }
  }

  /** After copytruncate, the lines written since the last poll are only in the copy. */
  private recoverFromCopy(truncated: FollowedFile): void {
    const siblings = this.openRecentSiblings();
    const copy = siblings.find((file) => file.holds(truncated.bookmark));
    if (copy) {
      copy.bookmark = truncated.bookmark;
      this.rotated.push(copy);
    }
    for (const file of siblings) if (file !== copy) file.close();
    this.hasLostCount ||= !copy || siblings.length > 1;
    truncated.bookmark = START;
  }

  /** Rotated forms of the log that were written since the last poll, and that we do not follow yet. */
  private openRecentSiblings(): FollowedFile[] {
    const followed = new Set(this.files().map((file) => file.identity));
    const siblings: FollowedFile[] = [];
    try {
      for (const name of readdirSync(dirname(this.path))) {
        const path = join(dirname(this.path), name);
        const stat = isRotationOf(basename(this.path), name) ? statOf(path) : undefined;
        const isNew = stat?.isFile() && this.isRecent(stat) && !followed.has(identityOf(stat));
        if (isNew) siblings.push(new FollowedFile(path));
      }
    } catch {
      this.hasLostCount = true;
    }
    return siblings;
  }

  private isRecent({ mtimeMs }: BigIntStats): boolean {
    // File times come from a clock that lags by a few milliseconds.
    return mtimeMs >= this.polledAtMilliseconds - 20;
  }

  private async count(batch: BatchSpan): Promise<void> {
    this.polledAtMilliseconds = Date.now();
    for (const file of this.files()) {
      const isWhole = await file.readNewLines((lines) => {
        this.tail.count(lines);
        batch.add(lines);
      });
      this.hasLostCount ||= !isWhole;
    }
    const kept = this.rotated.filter((file) => file.quietPolls < LINGER_POLLS).slice(-MAX_ROTATED_FILES);
    for (const file of this.rotated) if (!kept.includes(file)) file.close();
    this.rotated = kept;
  }
}

/** The mark goes at the end, or before the extension. */
function isRotationOf(logName: string, name: string): boolean {
  const { name: stem, ext } = parse(logName);
  const hasMarkBetween = (start: string, end: string): boolean =>
    name.startsWith(start) &&
    name.endsWith(end) &&
    ROTATION_MARK.test(name.slice(start.length, name.length - end.length));
  return hasMarkBetween(logName, '') || hasMarkBetween(stem, ext);
}
