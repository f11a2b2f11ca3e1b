import { InputError } from '../../shared/errors.js';
import { formatBytes, formatNumber } from '../../shared/format.js';
import { decoderFor, type Decoder } from './decode.js';
import { readBytes } from './read-bytes.js';

/** Room for a capture's line of a host with thousands of threads. */
const MAX_LINE_LENGTH = 32_000_000;

/** Beyond two for each line of text. */
const MAX_BLANK_LINES = 1_000_000;

/** Ends an error about a file for which `onLegacyText` was called, since that may be the cause. */
export const LEGACY_TEXT_HINT = ' (the file is not UTF-8, and was read as Windows-1252)';

interface ReadOptions {
  /** Called after the last text of a gzip file that ends too soon. Without it, that is an InputError. */
  onCutShort?: () => void;
  /** Called with each line that was read as Windows-1252, from its first character outside ASCII. */
  onLegacyText?: (text: string) => void;
  /** Of the unpacked content; more is an InputError with the code `too-large`. */
  limitBytes?: number;
}

interface LineOptions extends ReadOptions {
  maxLineLength?: number;
}

/** The text in pieces, with no byte-order mark and with `\n` for every kind of line end. */
async function* readChunks(path: string, options: ReadOptions): AsyncGenerator<string> {
  const { limitBytes = Infinity, onLegacyText = () => {} } = options;
  let isCutShort = false;
  let decode: Decoder | undefined;
  let bytes = 0;
  let afterReturn = false;
  for await (const chunk of readBytes(path, () => (isCutShort = true))) {
    if ((bytes += chunk.length) > limitBytes) {
      throw new InputError(`${path}: larger than the limit of ${formatBytes(limitBytes)}`, 'too-large');
    }
    let text = decode
      ? decode(chunk)
      : (decode = decoderFor(chunk, path, onLegacyText))(chunk).replace(/^\ufeff+/, '');
    if (text === '') continue;
    if (afterReturn && text.startsWith('\n')) text = text.slice(1);
    afterReturn = text.endsWith('\r');
    yield text.includes('\r') ? text.replace(/\r\n?/g, '\n') : text;
  }
  if (decode) yield decode(null);
  if (!isCutShort) return;
  if (!options.onCutShort) throw new InputError(`${path}: the gzip data ends too soon`);
  options.onCutShort();
}

/** A whole file or pipe (`-` is standard input), plain or gzipped, in UTF-8, UTF-16 or Windows-1252. */
export async function readText(path: string, options: ReadOptions & { limitBytes: number }): Promise<string> {
  let text = '';
  for await (const chunk of readChunks(path, options)) text += chunk;
  return text;
}

/** The lines of readLines, many at a time: an await for each would take longer than parsing it. */
export async function* readLineBatches(path: string, options: LineOptions = {}): AsyncGenerator<string[]> {
  const { maxLineLength = MAX_LINE_LENGTH } = options;
  let unfinished = '';
  let lineCount = 0;
  let blankCount = 0;
  const refuse = (line: number, fault: string): never => {
    throw new InputError(`${path}: line ${line}: ${fault}`, 'too-large');
  };
  for await (const chunk of readChunks(path, options)) {
    const lines = chunk.split('\n');
    lines[0] = unfinished + lines[0];
    const long = lines.findIndex((line) => line.length > maxLineLength);
    if (long >= 0) refuse(lineCount + long + 1, `longer than the limit of ${formatBytes(maxLineLength)}`);
    unfinished = lines.pop() ?? '';
    lineCount += lines.length;
    // Only a chunk of very short lines can be mostly blank, so others need no look.
    if (8 * lines.length > chunk.length) blankCount += lines.filter((line) => line.trim() === '').length;
    if (blankCount > MAX_BLANK_LINES + 2 * (lineCount - blankCount)) {
      refuse(lineCount, `over the limit of ${formatNumber(MAX_BLANK_LINES)} blank lines`);
    }
    if (lines.length > 0) yield lines;
  }
  if (unfinished !== '') yield [unfinished];
}

/** Streams what readText reads, without line ends. Empty lines are kept, so a caller can number them. */
export async function* readLines(path: string, options: LineOptions = {}): AsyncGenerator<string> {
  for await (const lines of readLineBatches(path, options)) yield* lines;
}
