// RFC 9112's framing of one response to a GET. Anything doubtful is refused: a page cut short would pass
// for a counter that fell.

/** For the head, and for a chunk's size or a trailer. */
const MAX_LINE_BYTES = 65_536;
const NEWLINE = 10;
const PROTOCOL = 'HTTP/1.';

export interface ResponseSink {
  /** @param bodyBytes Null when the server does not announce it. */
  head(status: number, bodyBytes: number | null): void;
  body(piece: Buffer): void;
}

export class FramingError extends Error {}

type Part = 'head' | 'body' | 'chunk-size' | 'chunk' | 'chunk-end' | 'trailer' | 'nothing';

/** Takes a response as it arrives, in pieces of any size. */
export class ResponseReader {
  /** Whether the connection can carry another request, once the response is whole. */
  keepsAlive = false;
  private awaited: Part = 'head';
  private text = '';
  /** Of the body or the chunk; Infinity for a body that ends with the connection. */
  private bytesLeft = 0;

  constructor(private readonly sink: ResponseSink) {}

  get isWhole(): boolean {
    return this.awaited === 'nothing';
  }

  get endsWithConnection(): boolean {
    return this.bytesLeft === Infinity;
  }

  take(bytes: Buffer, length = bytes.length): void {
    for (let at = 0; at < length;) {
      if (this.awaited === 'nothing') {
        this.keepsAlive = false;
        return;
      }
      if (this.awaited === 'head') at = this.takeHead(bytes, at, length);
      else if (this.bytesLeft > 0) at = this.takeBody(bytes, at, length);
      else at = this.takeLine(bytes, at, length);
    }
  }

  private takeHead(bytes: Buffer, from: number, to: number): number {
    const heldBytes = this.text.length;
    const text = this.text + bytes.toString('latin1', from, to);
    if (!PROTOCOL.startsWith(text.slice(0, PROTOCOL.length))) throw new FramingError('no status line');
    const end = /\n\r?\n/.exec(text);
    if ((end?.index ?? text.length) > MAX_LINE_BYTES) throw new FramingError('its headers do not end');
    this.text = end ? '' : text;
    if (!end) return to;
    this.readHead(text.slice(0, end.index + 1).toLowerCase());
    return from + end.index + end[0].length - heldBytes;
  }

  private readHead(head: string): void {
    const statusLine = /^http\/1\.(\d) (\d{3})\s/.exec(head);
    if (!statusLine) throw new FramingError('no status line');
    const status = Number(statusLine[2]);
    // Early hints and the like come before the answer.
    if (status < 200 && status !== 101) return;

    const coding = headerOf(head, 'transfer-encoding') ?? 'identity';
    const isChunked = coding === 'chunked';
    if (!isChunked && coding !== 'identity') throw new FramingError('an unknown Transfer-Encoding');
    const length = isChunked ? undefined : headerOf(head, 'content-length');
    if (length !== undefined && !/^\d+$/.test(length)) throw new FramingError('a bad Content-Length');
    this.sink.head(status, length === undefined ? null : Number(length));

    const connection = headerOf(head, 'connection') ?? (statusLine[1] === '0' ? 'close' : '');
    this.keepsAlive = !connection.includes('close');
    this.bytesLeft = isChunked ? 0 : Number(length ?? Infinity);
    if (isChunked) this.awaited = 'chunk-size';
    else this.awaited = this.bytesLeft > 0 ? 'body' : 'nothing';
  }

  private takeBody(bytes: Buffer, from: number, to: number): number {
    const end = Math.min(to, from + this.bytesLeft);
    this.bytesLeft -= end - from;
    this.sink.body(bytes.subarray(from, end));
    if (this.bytesLeft === 0) this.awaited = this.awaited === 'chunk' ? 'chunk-end' : 'nothing';
    return end;
  }

  private takeLine(bytes: Buffer, from: number, to: number): number {
    const lineBreak = bytes.indexOf(NEWLINE, from);
    const isEnded = lineBreak >= 0 && lineBreak < to;
    const line = this.text + bytes.toString('latin1', from, isEnded ? lineBreak : to);
    if (line.length > MAX_LINE_BYTES) throw new FramingError('a bad chunk');
    this.text = isEnded ? '' : line;
    if (!isEnded) return to;
    this.readLine(line.trimEnd());
    return lineBreak + 1;
  }

  private readLine(line: string): void {
    if (this.awaited === 'chunk-size') {
      const digits = /^([\da-f]{1,12})(?:$|[ \t]*;)/i.exec(line)?.[1];
      if (digits === undefined) throw new FramingError('a bad chunk');
      this.bytesLeft = parseInt(digits, 16);
      this.awaited = this.bytesLeft > 0 ? 'chunk' : 'trailer';
    } else if (line === '') {
      this.awaited = this.awaited === 'trailer' ? 'nothing' : 'chunk-size';
    } else if (this.awaited === 'chunk-end') {
      throw new FramingError('a chunk longer than its size');
    }
  }
}

/** From a head in lower case. Lines of one name are one list, as RFC 9110 has it. */
function headerOf(head: string, name: string): string | undefined {
  const label = `\n${name}:`;
  let list: string | undefined;
  for (let at = head.indexOf(label); at >= 0; at = head.indexOf(label, at + 1)) {
    const value = head.slice(at + label.length, head.indexOf('\n', at + 1)).trim();
    list = list === undefined || list === value ? value : `${list},${value}`;
  }
  return list;
}
