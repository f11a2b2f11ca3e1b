import { once } from 'node:events';
import { get } from 'node:http';
import { createServer, type AddressInfo } from 'node:net';
import fc from 'fast-check';
import { describe, expect, it, onTestFinished } from 'vitest';
import { FramingError, ResponseReader } from '../../../agent/completions/http/response-reader.js';

/** Feeds the reader as a socket does: through one buffer, which still holds what came before. */
function read(response: string, pieceBytes = 1e6) {
  const found = { status: 0, body: '' };
  const reader = new ResponseReader({
    head: (status) => (found.status = status),
    body: (piece) => (found.body += piece.toString('latin1')),
  });
  const buffer = Buffer.alloc(Math.min(pieceBytes, response.length) + 9, '\n');
  for (let at = 0; at < response.length; at += pieceBytes) {
    reader.take(buffer, buffer.write(response.slice(at, at + pieceBytes), 'latin1'));
  }
  const { isWhole, endsWithConnection, keepsAlive } = reader;
  return { ...found, isWhole, endsWithConnection, keepsAlive };
}

const OK = 'HTTP/1.1 200 OK\r\n';
const CHUNKED = `${OK}Transfer-Encoding: chunked\r\n\r\n`;
const text = fc.string({ unit: fc.constantFrom('a', '0', '\r', '\n', '\xff', ';', ' '), minLength: 1 });
const pieceBytes = fc.integer({ min: 1, max: 200 });

const framed = fc
  .record({
    hints: fc.constantFrom('', 'HTTP/1.1 103 Early Hints\r\nLink: </a>\r\n\r\n'),
    headers: fc.subarray(['X-Content-Length: 3\r\n', 'Server: a: b\r\n', 'Empty:\r\n']),
    pieces: fc.array(text, { maxLength: 4 }),
    framing: fc.constantFrom('Content-Length: ', 'content-length:', 'chunked'),
    extension: fc.constantFrom('', ';a=1'),
    trailer: fc.constantFrom('', 'Expires: 0\r\n'),
  })
  .map(({ hints, headers, pieces, framing, extension, trailer }) => {
    const body = pieces.join('');
    const chunks = pieces.map((piece) => `${piece.length.toString(16)}${extension}\r\n${piece}\r\n`);
    const rest =
      framing === 'chunked'
        ? `Transfer-Encoding: Chunked\r\n\r\n${chunks.join('')}0\r\n${trailer}\r\n`
        : `${framing}${body.length}\r\n\r\n${body}`;
    return hints + OK + headers.join('') + rest;
  });

describe('the reader of responses', () => {
  it("finds the body that Node.js's own client finds, however the bytes are cut", async () => {
    let response = '';
    const server = createServer((socket) => socket.once('data', () => socket.end(response, 'latin1')));
    await once(server.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void server.close());
    const { port } = server.address() as AddressInfo;
    await fc.assert(
      fc.asyncProperty(framed, pieceBytes, async (written, size) => {
        response = written;
        const [answer] = await once(get({ host: '127.0.0.1', port, agent: false }), 'response');
        const body = Buffer.concat(await answer.toArray()).toString('latin1');
        expect(read(written, size)).toMatchObject({ status: 200, body, isWhole: true, keepsAlive: true });
      }),
    );
  });

  it('never takes a response that was cut short for a whole one', () => {
    fc.assert(
      fc.property(framed, fc.nat(), pieceBytes, (written, cut, size) => {
        const found = read(written.slice(0, cut % written.length), size);
        expect(found).toMatchObject({ isWhole: false, endsWithConnection: false });
      }),
      { numRuns: 500 },
    );
  });

  it('reads a damaged response or refuses it, the same way however the bytes are cut', () => {
    const outcome = (written: string, size?: number) => {
      try {
        return read(written, size);
      } catch (error) {
        expect(error).toBeInstanceOf(FramingError);
        return 'refused';
      }
    };
    fc.assert(
      fc.property(framed, fc.nat(), text, pieceBytes, (written, place, damage, size) => {
        const at = place % written.length;
        const damaged = written.slice(0, at) + damage + written.slice(at + 1);
        expect(outcome(damaged, size)).toEqual(outcome(damaged));
      }),
      { numRuns: 1000 },
    );
  });

  it.each([
    ['HTTP/1.0', 'HTTP/1.0 200 OK\r\nContent-Length: 1\r\n\r\na', { isWhole: true, keepsAlive: false }],
    ['a close', `${OK}Connection: Close\r\nContent-Length: 1\r\n\r\na`, { isWhole: true, keepsAlive: false }],
    ['bytes past the end', `${OK}Content-Length: 1\r\n\r\nab`, { isWhole: true, keepsAlive: false }],
    ['one length twice', `${OK}Content-Length: 1\r\nContent-Length: 1\r\n\r\na`, { isWhole: true }],
    ['bare line feeds and no length', 'HTTP/1.1 200\n\na', { isWhole: false, endsWithConnection: true }],
  ])('reads a response with %s', (_, response, expected) => {
    expect(read(response)).toMatchObject({ body: 'a', ...expected });
  });

  it.each([
    ['a negative length', `${OK}Content-Length: -5\r\n\r\n`],
    ['two lengths', `${OK}Content-Length: 1\r\nContent-Length: 2\r\n\r\n`],
    ['a packed transfer', `${OK}Transfer-Encoding: gzip, chunked\r\n\r\n`],
    ['a chunk with no size', `${CHUNKED}jobs 1\r\n`],
    ['a chunk longer than its size', `${CHUNKED}1\r\nab\r\n`],
    ['endless headers', OK + 'A: b\r\n'.repeat(20_000)],
    ['an endless size', CHUNKED + '0'.repeat(100_000)],
  ])('refuses %s', (_, response) => {
    expect(() => read(response, 4096)).toThrow(FramingError);
  });
});
