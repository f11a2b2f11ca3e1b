import { once } from 'node:events';
import { createServer, type RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';

/** An application whose counter `requests_total` rises at a steady rate, until it is told to misbehave. */
export async function startCountingApp(perSecond = 100) {
  let startedAt = performance.now();
  let fault: RequestListener | null = null;
  const server = createServer((request, response) => {
    if (fault) return fault(request, response);
    const count = Math.floor((perSecond * (performance.now() - startedAt)) / 1000);
    response.end(`# TYPE requests_total counter\nrequests_total ${count}\n`);
  });
  const listen = (port: number) => once(server.listen(port, '127.0.0.1'), 'listening');
  await listen(0);
  const { port } = server.address() as AddressInfo;
  const url = `http://127.0.0.1:${port}/metrics`;
  return {
    url,
    flags: ['--completions', url, '--completions-metric', 'requests_total'],
    answerWith: (listener: RequestListener | null) => void (fault = listener),
    resetCounter: () => void (startedAt = performance.now()),
    resume: () => listen(port),
    stop() {
      server.close();
      server.closeAllConnections();
    },
  };
}
