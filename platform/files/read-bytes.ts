import { createReadStream } from 'node:fs';
import { InputError, messageOf } from '../../shared/errors.js';

const HEAD_BYTES = 1024;
/** Deflate expands at most a thousandfold, so this bounds what one step holds in memory. */
const GZIP_STEP_BYTES = 8192;

const REASONS: Record<string, string> = {
  ENOENT: 'no such file',
  ENOTDIR: 'no such file',
  EACCES: 'permission denied',
  EPERM: 'permission denied',
  EISDIR: 'this is a directory, not a file',
};

async function* fileBytes(path: string): AsyncGenerator<Buffer> {
  try {
    // Standard input may be a socket, which cannot be opened by name.
    yield* path === '-' || path === '/dev/stdin' ? process.stdin : createReadStream(path);
  } catch (error) {
    const reason = REASONS[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error);
    throw new InputError(`${path}: ${reason}`);
  }
}

/** The same bytes, with a first chunk long enough to tell the format: a pipe may deliver them one by one. */
async function* withWholeHead(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let head: Buffer | null = Buffer.alloc(0);
  for await (const chunk of chunks) {
    if (!head) yield chunk;
    else if ((head = Buffer.concat([head, chunk])).length >= HEAD_BYTES) {
      yield head;
      head = null;
    }
  }
  if (head?.length) yield head;
}

/** Driven step by step, since a stream that fails throws away the output that was not yet read. */
async function* gunzip(
  chunks: AsyncIterable<Buffer>,
  path: string,
  onCutShort: () => void,
): AsyncGenerator<Buffer> {
  const stream = (await import('node:zlib')).createGunzip({ chunkSize: 65_536 });
  const output: Buffer[] = [];
  let failure: NodeJS.ErrnoException | undefined;
  let resume = (): void => {};
  stream.on('data', (chunk: Buffer) => output.push(chunk));
  stream.on('error', (error) => (failure = error));
  stream.on('close', () => resume());
  const step = (input: Buffer | null): Promise<void> =>
    new Promise((resolve) => {
      resume = resolve;
      if (stream.closed) resolve();
      else if (input) stream.write(input, (error) => error || resolve());
      else stream.end();
    });
  try {
    for await (const chunk of chunks) {
      for (let start = 0; start < chunk.length; start += GZIP_STEP_BYTES) {
        await step(chunk.subarray(start, start + GZIP_STEP_BYTES));
        yield* output.splice(0);
      }
      if (failure) break;
    }
    await step(null);
    yield* output.splice(0);
  } finally {
    stream.destroy();
  }
  if (failure?.code === 'Z_BUF_ERROR') onCutShort();
  else if (failure) throw new InputError(`${path}: damaged gzip data (${failure.message})`);
}

/** A file's or a pipe's bytes, unpacked if gzipped. The first chunk holds a kilobyte, or all there is. */
export async function* readBytes(path: string, onCutShort: () => void): AsyncGenerator<Buffer> {
  const chunks = withWholeHead(fileBytes(path));
  try {
    const first = await chunks.next();
    if (first.done) return;
    const all = (async function* () {
      yield first.value;
      yield* chunks;
    })();
    const isGzip = first.value[0] === 0x1f && first.value[1] === 0x8b;
    yield* isGzip ? withWholeHead(gunzip(all, path, onCutShort)) : all;
  } finally {
    await chunks.return(undefined);
  }
}
