import { formatBytes, formatNumber } from '../../../shared/format.js';
import { PageError, type PageFormat, type ParsedPage } from './format.js';

/** Enough to tell the formats apart. */
const HEAD_BYTES = 4096;
const MAX_LINE_BYTES = 1_000_000;
/** Of the lines that are kept. A histogram's series takes two: its count and its sum. */
const MAX_LINES = 20_000;
const NEWLINE = 10;

/** Takes a page piece by piece, and keeps only the lines that its format needs. */
export class PageReader {
  private format: PageFormat | undefined;
  private pending: Buffer = Buffer.alloc(0);
  private readonly lines: string[] = [];

  constructor(private readonly formats: readonly PageFormat[]) {}

  take(bytes: Buffer): void {
    this.pending = this.pending.length > 0 ? Buffer.concat([this.pending, bytes]) : bytes;
    if (!this.format && this.pending.length < HEAD_BYTES) return;
    this.format ??= this.recognize();
    this.keepLines(this.format, this.pending.lastIndexOf(NEWLINE) + 1);
    if (this.pending.length > MAX_LINE_BYTES) {
      throw new PageError(
        `has a line longer than the limit of ${formatBytes(MAX_LINE_BYTES)}. Check the URL`,
      );
    }
  }

  finish(): ParsedPage {
    const format = this.format ?? this.recognize();
    this.keepLines(format, this.pending.length);
    return format.parse(this.lines);
  }

  private recognize(): PageFormat {
    // JavaScript counts a byte-order mark as white space.
    const head = this.pending.toString('utf8', 0, HEAD_BYTES).trimStart();
    if (head.startsWith('<')) {
      throw new PageError(
        'is an HTML page. Use the metrics page, or add ?auto for Apache and ;csv for HAProxy',
      );
    }
    const format = this.formats.find((candidate) => candidate.recognizes(head));
    if (format) return format;
    throw new PageError(
      `${head === '' ? 'is empty' : 'is in an unknown format'}. Expected Prometheus text, OpenMetrics, or the status of nginx, Apache, HAProxy, PHP-FPM, Puma or uWSGI`,
    );
  }

  private keepLines({ needles, pick = (text) => [text] }: PageFormat, length: number): void {
    const bytes = this.pending.subarray(0, length);
    this.pending = this.pending.subarray(length);
    if (length === 0 || needles?.every((needle) => !bytes.includes(needle))) return;
    for (const line of pick(bytes.toString())) this.lines.push(line.trim());
    if (this.lines.length > MAX_LINES) {
      throw new PageError(
        `has more than the limit of ${formatNumber(MAX_LINES)} lines of that metric. Use one with fewer series`,
      );
    }
  }
}
