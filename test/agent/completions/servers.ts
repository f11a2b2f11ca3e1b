import { once } from 'node:events';
import { createServer, get, type RequestListener, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished } from 'vitest';
import { openCompletionSource } from '../../../agent/completions/open.js';
import type { CompletionSettings, CompletionSource } from '../../../agent/completions/source.js';
import { startProgram, waitFor } from '../../support/programs.js';

/** A source that is closed after the test. */
export async function openSource(source: string, settings: Partial<CompletionSettings> = {}) {
  const opened = await openCompletionSource({ source, timeoutSeconds: 30, procfs: '/proc', ...settings });
  onTestFinished(() => opened.close());
  return opened;
}

/** A server on loopback that is closed after the test. */
export async function serve(listener: RequestListener) {
  const server = createServer(listener).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  const host = `127.0.0.1:${(server.address() as AddressInfo).port}`;
  return { server, host, url: `http://${host}/metrics` };
}

/** A source, and a function that polls it while its page has the given text. */
export async function pageSource(settings: Partial<CompletionSettings> = {}) {
  let page = '';
  const { url } = await serve((_, response) => response.end(page));
  const source = await openSource(url, settings);
  const poll = (...lines: string[]) => {
    page = `${lines.join('\n')}\n`;
    return source.poll();
  };
  return { source, poll };
}

/** A program that is stopped after the test. */
export function start(name: string, args: string[], options = {}) {
  const program = startProgram(name, args, options);
  onTestFinished(async () => void (await program.stop()));
  return program;
}

/** One after another, each on a connection of its own. */
export async function request(url: string, times: number) {
  for (let sent = 0; sent < times; sent++) {
    const [response] = await once(get(url, { agent: false }), 'response');
    await once(response.resume(), 'end');
  }
  return true;
}

/** The count gets there, and further polls leave it there: our own requests are not in it. */
export async function expectToSettleAt(source: CompletionSource, totals: Record<string, number>) {
  await expect.poll(async () => (await source.poll()).totals).toEqual(totals);
  for (let poll = 0; poll < 5; poll++) expect((await source.poll()).totals).toEqual(totals);
}

/** An upstream that keeps requests waiting until they are released, all but `/ready`. */
export async function heldRequests() {
  const waiting: ServerResponse[] = [];
  const { host } = await serve(({ url }, response) =>
    url === '/ready' ? response.end() : waiting.push(response),
  );
  let answers: Promise<unknown>[] = [];
  let [sentAt, heldAt] = [0, 0];
  return {
    host,
    async send(url: string, count: number) {
      sentAt = performance.now();
      answers = Array.from({ length: count }, () => request(url, 1));
      await waitFor(() => waiting.length === count);
      heldAt = performance.now();
    },
    /** Gives bounds on the time that they all took together. */
    async release() {
      await sleep(200);
      const leastSeconds = (waiting.length * (performance.now() - heldAt - 10)) / 1000;
      for (const response of waiting) response.end('ok');
      await Promise.all(answers);
      return { leastSeconds, mostSeconds: (waiting.length * (performance.now() - sentAt + 10)) / 1000 };
    },
  };
}
