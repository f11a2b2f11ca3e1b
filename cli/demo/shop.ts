// The demo's service, run as a child process. Its one thread hashes for every request. Given a pool's size as
// its argument, it hashes little, and each request holds one of that many connections for a pretended query.
import { pbkdf2Sync } from 'node:crypto';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { Gauge, Histogram, register } from 'prom-client';

/** A few milliseconds on today's machines, and a tenth of that. */
const HASH_ROUNDS = { alone: 15_000, withPool: 1500 };
const QUERY_MILLISECONDS = { least: 10, most: 30 };

const durations = new Histogram({ name: 'shop_request_duration_seconds', help: 'Time to answer a request.' });

/** A connection pool with OpenTelemetry's metrics. A message from the parent resizes it, while it is idle. */
function connectionPool(firstSize: number): () => Promise<void> {
  const labels = { db_client_connection_pool_name: 'orders' };
  const labelNames = Object.keys(labels);
  const size = new Gauge({ name: 'db_client_connection_max', help: 'The size of the pool.', labelNames });
  const held = new Histogram({
    name: 'db_client_connection_use_time_seconds',
    help: 'Time held.',
    labelNames,
  });
  const waiting: (() => void)[] = [];
  let idle = 0;
  const resize = (connections: number): void => size.set(labels, (idle = connections));
  resize(firstSize);
  process.on('message', resize);

  return async () => {
    if (idle > 0) idle--;
    else await new Promise<void>((resolve) => waiting.push(resolve));
    const stopTimer = held.startTimer(labels);
    const { least, most } = QUERY_MILLISECONDS;
    await sleep(least + (most - least) * Math.random());
    stopTimer();
    const next = waiting.shift();
    if (next) next();
    else idle++;
  };
}

const query = process.argv[2] ? connectionPool(Number(process.argv[2])) : null;

const server = createServer(async (request, response) => {
  if (request.url === '/metrics') {
    response.setHeader('content-type', register.contentType).end(await register.metrics());
    return;
  }
  // The wait for this thread passes in the kernel's socket buffer, so only the sender's stamp can include it.
  const startedAt = Number(request.headers['x-request-start']) || Date.now();
  const rounds = query ? HASH_ROUNDS.withPool : HASH_ROUNDS.alone;
  const body = pbkdf2Sync(request.url ?? '', 'salt', rounds, 32, 'sha256').toString('hex');
  await query?.();
  durations.observe(Math.max(0, Date.now() - startedAt) / 1000);
  response.end(body);
});

server.listen(0, '127.0.0.1', () => process.send?.((server.address() as AddressInfo).port));
process.on('disconnect', () => process.exit());
