import { createWriteStream } from 'node:fs';
import { mkdtemp, rm, stat } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { InputError, messageOf, quote } from '../../../shared/errors.js';
import { formatNumber } from '../../../shared/format.js';
import { warning, type Warning } from '../../../shared/warning.js';
import { LEGACY_TEXT_HINT, readLineBatches } from '../../../platform/files/read-text.js';
import { ReadingNotes } from './notes.js';
import type { ImportOptions } from './options.js';

const HEAD_LINES = 1000;
const HEAD_LENGTH = 1_000_000;
/** Western words have at most two such characters in a row; Chinese or Russian read as Windows-1252 has little else. */
const UNLIKE_WESTERN_TEXT = /[^ -~\s]{3,}/;

/** An open file or pipe whose first lines have been read to tell its format. */
export class Input {
  readonly head: string[] = [];
  readonly warnings: Warning[] = [];
  readonly notes = new ReadingNotes();
  /** The names in flags that this file had. */
  readonly matchedNames = new Set<string>();
  /** Its columns, for the message when a flag names none of them. */
  readonly knownNames = new Set<string>();
  private unread: AsyncGenerator<string[]> | null = null;
  private readAhead: string[][] = [];
  private copyFolder: string | null = null;
  private isLegacyText = false;
  private garbledWord: string | null = null;
  private skipped: { count: number; line: number; lastLine: number; reason: string } | null = null;

  /** @param isAlone No other file was given with it. */
  constructor(
    readonly path: string,
    readonly isAlone: boolean,
  ) {}

  get name(): string {
    return basename(this.path);
  }

  async open(): Promise<void> {
    this.unread = this.readBatches(this.path);
    let length = 0;
    while (this.head.length < HEAD_LINES && length < HEAD_LENGTH) {
      const batch = await this.unread.next();
      if (batch.done) break;
      this.readAhead.push(batch.value);
      for (const line of batch.value) {
        if (this.head.length >= HEAD_LINES || line.trim() === '') continue;
        length += line.length + 1;
        this.head.push(line);
      }
    }
    if (this.head.length === 0) throw this.error('the file is empty');
  }

  /** Every line, in batches. To call it twice, call `keep` first. */
  async *lines(): AsyncGenerator<string[]> {
    const { unread } = this;
    if (!unread) return yield* this.readBatches(this.keptPath());
    yield* this.readAhead.splice(0);
    yield* unread;
  }

  /** Visits lines, with their numbers, until `visit` returns true. */
  async eachLine(visit: (line: string, lineNumber: number) => unknown): Promise<void> {
    let lineNumber = 0;
    for await (const lines of this.lines()) {
      for (const line of lines) if (visit(line, ++lineNumber) === true) return;
    }
  }

  /** Makes the content readable again and again, by copying a pipe to a temporary file. Returns its path. */
  async keep(): Promise<string> {
    const isFile = this.path !== '-' && this.path !== '/dev/stdin' && (await stat(this.path)).isFile();
    if (!isFile && this.unread) {
      await this.copy();
    }
    await this.unread?.return(undefined);
    this.unread = null;
    return this.keptPath();
  }

  async close(): Promise<void> {
    await this.unread?.return(undefined);
    if (this.copyFolder) await rm(this.copyFolder, { recursive: true, force: true });
    this.warnLegacyText();
    this.warnSkipped();
  }

  /** Notes a line that could not be used; one warning sums them up. */
  skip(line: number, reason: string): void {
    this.skipped ??= { count: 1, line, lastLine: line, reason };
    if (line !== this.skipped.lastLine) this.skipped.count++;
    this.skipped.lastLine = line;
  }

  error(message: string, line?: number, code?: string): InputError {
    const place = line === undefined ? this.path : `${this.path}: line ${line}`;
    const hint = this.isLegacyText ? LEGACY_TEXT_HINT : '';
    return new InputError(`${place}: ${message}${hint}`, code);
  }

  warn(code: string, message: string): void {
    this.warnings.push(warning(code, message));
  }

  warnCutShort(): void {
    const message = `${this.path} is cut short, and was read up to there. Copy it again if more is needed.`;
    this.warn('file-cut-short', message);
  }

  /** @param unit What the values' size suggests; null if they were left out. */
  warnResponseUnit(name: string, unit: string | null): void {
    const flags = `--unit ${quote(`${name}=s`)}, ${quote(`${name}=ms`)} or ${quote(`${name}=us`)}`;
    const outcome = unit ? `were read as ${unit}` : 'were left out';
    this.warn(
      'assumed-unit',
      `${this.path}: the response times in ${quote(name)} have no unit, and ${outcome}. Settle it with ${flags}.`,
    );
  }

  /** What `--weight` says that each of its requests stands for. */
  statedWeight({ weights }: ImportOptions): number {
    const stated = weights?.findLast(({ file }) => file === this.path || file === this.name);
    if (!stated) return 1;
    this.matchedNames.add(`--weight ${stated.file}`);
    this.notes.use('--weight', 'weight', String(stated.weight));
    return stated.weight;
  }

  warnUnknownCpuCount(): void {
    this.warn(
      'unknown-cpu-count',
      `${this.path} does not say how many CPUs there are, so the CPU counts as one server and its demands are seconds of the whole machine. The saturation point holds; for response times and other hardware, give the count, as in --capacity cpu=4.`,
    );
  }

  private warnSkipped(): void {
    if (!this.skipped) return;
    const { count, line, reason } = this.skipped;
    this.notes.dropRows('not read in full', count);
    const lines = count === 1 ? `line ${line} was` : `${formatNumber(count)} lines were`;
    const first = count === 1 ? reason : `the first is line ${line}: ${reason}`;
    this.warn('skipped-lines', `${this.path}: ${lines} not used in full (${first}). Mend any that matter.`);
  }

  /** Any bytes are valid Windows-1252, so text in another code page shows only in garbled names. */
  private warnLegacyText(): void {
    if (this.garbledWord === null) return;
    this.warn(
      'assumed-encoding',
      `${this.path} is not UTF-8, and was read as Windows-1252, as in ${quote(this.garbledWord, 20)}. If that is garbled, names, columns and times may be misread: convert the file, as with iconv -f GBK -t UTF-8.`,
    );
  }

  private readBatches(path: string): AsyncGenerator<string[]> {
    return readLineBatches(path, {
      onCutShort: () => this.warnCutShort(),
      onLegacyText: (text) => {
        this.isLegacyText = true;
        this.garbledWord ??= UNLIKE_WESTERN_TEXT.exec(text)?.[0] ?? null;
      },
    });
  }

  private async copy(): Promise<void> {
    try {
      this.copyFolder = await mkdtemp(join(tmpdir(), 'kneepoint-'));
      const texts = Readable.from(this.lines()).map((lines: string[]) => `${lines.join('\n')}\n`);
      await pipeline(texts, createWriteStream(this.keptPath()));
    } catch (error) {
      if (error instanceof InputError) throw error;
      const cause = (error as NodeJS.ErrnoException).code ?? messageOf(error);
      throw this.error(
        `a pipe must be copied to be read twice, and ${tmpdir()} cannot hold the copy (${cause}); set TMPDIR to a writable folder with room, or name a file`,
      );
    }
  }

  private keptPath(): string {
    return this.copyFolder ? join(this.copyFolder, 'input') : this.path;
  }
}
