// One GET by the FastCGI Specification (Brown, 1996). The clients on npm are no longer maintained.
import { unescape } from 'node:querystring';
import { InputError } from '../../../shared/errors.js';
import { phpFpmFormat } from '../formats/php-fpm.js';
import type { OpenClient } from './protocol.js';
import { parseAs, SocketClient } from './socket.js';

const [BEGIN_REQUEST, PARAMS, STDIN, STDOUT] = [1, 4, 5, 6];
const HEADER_BYTES = 8;
/** The role of a responder, and no flag to keep the connection, which would tie up a worker. */
const RESPONDER = Buffer.from([0, 1, 0, 0, 0, 0, 0, 0]);
/** A length up to this takes one byte. */
const MAX_VALUE_BYTES = 127;

/** PHP-FPM's status page, with no web server in between. */
export const openFastCgi: OpenClient = (endpoint) => {
  const path = endpoint.url.pathname.length > 1 ? unescape(endpoint.url.pathname) : '/status';
  if (Buffer.byteLength(path) > MAX_VALUE_BYTES) {
    throw new InputError(
      `--completions: the status path is longer than the limit of ${MAX_VALUE_BYTES} bytes`,
    );
  }
  const variables = { REQUEST_METHOD: 'GET', SCRIPT_NAME: path, SCRIPT_FILENAME: path, QUERY_STRING: '' };
  const pairs = Object.entries(variables).flatMap(([name, value]) => [
    Buffer.from([name.length, Buffer.byteLength(value)]),
    Buffer.from(name + value),
  ]);
  const request = Buffer.concat([
    record(BEGIN_REQUEST, RESPONDER),
    record(PARAMS, Buffer.concat(pairs)),
    record(PARAMS),
    record(STDIN),
  ]);
  const client = new SocketClient(endpoint);
  const format = phpFpmFormat();
  const expected = `PHP-FPM's status. Set pm.status_path = ${path} in the pool, and check listen.allowed_clients`;
  return {
    async read() {
      const output = outputOf(await client.ask(request));
      return parseAs(format, expected, output.subarray(output.indexOf('\r\n\r\n') + 1));
    },
    close: () => client.close(),
  };
};

function record(type: number, content: Buffer = Buffer.alloc(0)): Buffer {
  const header = Buffer.from([1, type, 0, 1, 0, 0, 0, 0]);
  header.writeUInt16BE(content.length, 4);
  return Buffer.concat([header, content]);
}

function outputOf(records: Buffer): Buffer {
  const output: Buffer[] = [];
  for (let at = 0; at + HEADER_BYTES <= records.length;) {
    const end = at + HEADER_BYTES + records.readUInt16BE(at + 4);
    if (records[at + 1] === STDOUT) output.push(records.subarray(at + HEADER_BYTES, end));
    at = end + records.readUInt8(at + 6);
  }
  return Buffer.concat(output);
}
