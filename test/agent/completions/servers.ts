import { once } from 'node:events';
import { createServer, type RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';
import { onTestFinished } from 'vitest';
import { openCompletionSource } from '../../../agent/completions/open.js';
import type { CompletionSettings } from '../../../agent/completions/source.js';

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
