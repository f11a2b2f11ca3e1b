// The demo's service, run as a child process: one thread that hashes for every request, and counts what it serves.
import { pbkdf2Sync } from 'node:crypto';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { Histogram, register } from 'prom-client';

/** A few milliseconds on today's machines. */
const HASH_ROUNDS = 15_000;

const durations = new Histogram({ name: 'shop_request_duration_seconds', help: 'Time to answer a request.' });

const server = createServer(async (request, response) => {
  if (request.url === '/metrics') {
    response.setHeader('content-type', register.contentType).end(await register.metrics());
    return;
  }
  // The wait for this thread passes in the kernel's socket buffer, so only the sender's stamp can include it.
  const startedAt = Number(request.headers['x-request-start']) || Date.now();
  const body = pbkdf2Sync(request.url ?? '', 'salt', HASH_ROUNDS, 32, 'sha256').toString('hex');
  durations.observe(Math.max(0, Date.now() - startedAt) / 1000);
  response.end(body);
});

server.listen(0, '127.0.0.1', () => process.send?.((server.address() as AddressInfo).port));
process.on('disconnect', () => process.exit());
