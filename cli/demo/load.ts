import { Agent, get } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';

/** Sends one request; true when it was served. */
export type Send = () => Promise<boolean>;

const MAX_CONNECTIONS = 32;
const REQUEST_TIMEOUT_SECONDS = 10;
/** Past this backlog the service has fallen over, and more requests would only pile up here. */
const MAX_UNANSWERED = 2000;

const nowSeconds = (): number => performance.now() / 1000;

/** A client for a server on this machine. It bounds its sockets and drops bodies unread, to cost little CPU. */
export function loopbackClient(port: number, path: string): { send: Send; close(): void } {
  const agent = new Agent({ keepAlive: true, maxSockets: MAX_CONNECTIONS, scheduling: 'fifo' });
  const send: Send = () =>
    new Promise((resolve) => {
      const headers = { 'accept-encoding': 'gzip', 'x-request-start': Date.now() };
      const request = get({
        host: '127.0.0.1',
        port,
        path,
        agent,
        headers,
        timeout: REQUEST_TIMEOUT_SECONDS * 1000,
      });
      request.on('response', (response) =>
        response.resume().on('close', () => resolve(response.statusCode === 200)),
      );
      request.on('timeout', () => request.destroy()).on('error', () => resolve(false));
    });
  return { send, close: () => agent.destroy() };
}

/** Random arrivals at a mean rate, whether or not earlier ones were answered. Gives the response times. */
export async function openLoad(
  send: Send,
  arrivalRate: number,
  seconds: number,
  signal?: AbortSignal,
): Promise<number[]> {
  const responseSeconds: number[] = [];
  const unanswered = new Set<Promise<void>>();
  const end = nowSeconds() + seconds;
  for (
    let due = nowSeconds();
    due < end && !signal?.aborted;
    due -= Math.log(1 - Math.random()) / arrivalRate
  ) {
    if (due > nowSeconds()) await sleep((due - nowSeconds()) * 1000);
    if (unanswered.size >= MAX_UNANSWERED) continue;
    const sentAt = nowSeconds();
    const answered = send().then((served) => {
      if (served) responseSeconds.push(nowSeconds() - sentAt);
      unanswered.delete(answered);
    });
    unanswered.add(answered);
  }
  await Promise.all(unanswered);
  return responseSeconds;
}

/** Users who each ask again as soon as they are answered. Gives the throughput. */
export async function closedLoad(
  send: Send,
  users: number,
  seconds: number,
  signal?: AbortSignal,
): Promise<number> {
  const start = nowSeconds();
  let served = 0;
  const user = async (): Promise<void> => {
    while (nowSeconds() < start + seconds && !signal?.aborted) if (await send()) served++;
  };
  await Promise.all(Array.from({ length: users }, user));
  return served / (nowSeconds() - start);
}
