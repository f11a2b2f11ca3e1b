import { execFileSync } from 'node:child_process';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { readLines, readText } from '../../../platform/files/read-text.js';
import { InputError } from '../../../shared/errors.js';
import { scratchFolder } from '../../support/command.js';

const folder = scratchFolder();
const read = (content, options = {}) =>
  readText(folder.write('file', content), { limitBytes: 1e7, ...options });

async function linesOf(path, options = {}) {
  const lines: string[] = [];
  for await (const line of readLines(path, options)) lines.push(line);
  return lines;
}

describe('readText', () => {
  // Long enough that characters and line ends straddle chunks.
  const text = 'café, 11 µs\n'.repeat(30_001);

  it.each([
    ['UTF-8', Buffer.from(text)],
    ['a byte-order mark', Buffer.from(`\ufeff${text}`)],
    ['UTF-16', Buffer.from(`\ufeff${text}`, 'utf16le')],
    ['big-endian UTF-16', Buffer.from(`\ufeff${text}`, 'utf16le').swap16()],
    ['UTF-16 with no mark', Buffer.from(text, 'utf16le')],
    ['Windows-1252', Buffer.from(text, 'latin1')],
    ['CRLF', Buffer.from(text.replaceAll('\n', '\r\n'))],
    ['CR', Buffer.from(text.replaceAll('\n', '\r'))],
    ['gzip', gzipSync(text)],
    ['two gzip members', Buffer.concat([gzipSync(text.slice(0, 99)), gzipSync(text.slice(99))])],
    ['gzip padded with zeros', Buffer.concat([gzipSync(text), Buffer.alloc(100_000)])],
    ['gzipped UTF-16', gzipSync(Buffer.from(`\ufeff${text}`, 'utf16le'))],
  ])('gives the same text for %s', async (_, bytes) => {
    expect((await read(bytes)) === text).toBe(true);
  });

  it('keeps UTF-8 lines whole beside a line in Windows-1252', async () => {
    const bytes = Buffer.concat([Buffer.from('é\n'), Buffer.from([0x80, 0xe9, 10]), Buffer.from('ü')]);
    expect(await read(bytes)).toBe('é\n€é\nü');
  });

  it('stops at the limit, counted after unpacking', async () => {
    await expect(read(gzipSync(Buffer.alloc(5e6, 'a')), { limitBytes: 1e6 })).rejects.toMatchObject({
      code: 'too-large',
    });
  });

  it('says what is wrong with a file that is missing, a folder or binary', async () => {
    await expect(readText('absent.csv', { limitBytes: 1 })).rejects.toThrow('absent.csv: no such file');
    await expect(readText(folder.path, { limitBytes: 1 })).rejects.toThrow('is a directory');
    await expect(read(Buffer.from('PK\x03\x04...'))).rejects.toThrow('save the sheet as CSV');
    await expect(read(Buffer.from([0x96, 0xd5, 0x75, 0x21]))).rejects.toThrow('sadf -d');
    await expect(read(Buffer.from([0x7f, 69, 76, 70, 2, 1, 1, 0]))).rejects.toThrow('not a text file');
  });

  it('gives text or an InputError for any bytes', async () => {
    const starts = fc.constantFrom([], [0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 3], [0xff, 0xfe]);
    await fc.assert(
      fc.asyncProperty(starts, fc.uint8Array({ maxLength: 60 }), async (start, bytes) => {
        const result = await read(Buffer.from([...start, ...bytes])).catch((error) => error);
        expect(typeof result === 'string' || result instanceof InputError).toBe(true);
      }),
    );
  });
});

describe('readLines', () => {
  it('keeps empty lines and a last line with no end', async () => {
    expect(await linesOf(folder.write('lines', 'a\r\n\r\nb'))).toEqual(['a', '', 'b']);
    expect(await linesOf(folder.write('lines', ''))).toEqual([]);
  });

  it('yields all that a gzip file holds before it is cut, and tells the caller', async () => {
    const lines = Array.from({ length: 50_000 }, (_, index) => `line ${index}`);
    const path = folder.write('cut.gz', gzipSync(lines.join('\n')).subarray(0, -12));
    let cuts = 0;
    const got = await linesOf(path, { onCutShort: () => cuts++ });
    expect(cuts).toBe(1);
    expect(got.slice(0, 49_990).join()).toBe(lines.slice(0, 49_990).join());
    await expect(linesOf(path)).rejects.toThrow('ends too soon');
  });

  it('refuses blank lines past the limit, and keeps fewer', async () => {
    await expect(linesOf(folder.write('blank.gz', gzipSync(`a${'\n'.repeat(3e6)}`)))).rejects.toThrow(
      '1,000,000 blank lines',
    );
    expect(await linesOf(folder.write('spaced', 'a\n\n\n'.repeat(9)))).toHaveLength(27);
  });

  it('names a line that is too long', async () => {
    const path = folder.write('long', `a\n${'b'.repeat(200_000)}`);
    await expect(linesOf(path, { maxLineLength: 1e5 })).rejects.toThrow('line 2: longer than');
  });

  it.skipIf(process.platform === 'win32')('reads a pipe', async () => {
    const path = join(folder.path, 'pipe');
    execFileSync('mkfifo', [path]);
    const [lines] = await Promise.all([linesOf(path), writeFile(path, gzipSync('a\nb\n'))]);
    expect(lines).toEqual(['a', 'b']);
  });
});
