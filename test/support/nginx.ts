import { randomBytes } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { freePort, startProgram, waitFor } from './programs.js';

/** One process, which gzips a page at each request and has its stub_status at `/status`. */
export async function startNginx(folder: string) {
  const port = await freePort();
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
    (use) => `${use}_temp_path ${use};`,
  );
  const config = `daemon off; master_process off; pid nginx.pid; events {}
    http { access_log off; gzip on; gzip_comp_level 6; ${temporary.join(' ')}
      server { listen 127.0.0.1:${port}; root ${folder}; location /status { stub_status; } } }`;
  writeFileSync(join(folder, 'nginx.conf'), config);
  writeFileSync(join(folder, 'index.html'), randomBytes(15_000).toString('hex'));
  const nginx = startProgram('nginx', ['-p', folder, '-e', 'stderr', '-c', 'nginx.conf']);
  const url = `http://127.0.0.1:${port}`;
  await waitFor(async () => (await fetch(`${url}/status`)).ok).catch(async () => {
    await nginx.stop();
    throw new Error(`nginx did not start: ${nginx.output()}`);
  });
  return { ...nginx, url };
}

/** Sends requests on a schedule that does not wait for answers, and notes when each was answered. */
export function startRequests(url: string, perSecondAt: (elapsedSeconds: number) => number) {
  const answeredAt: number[] = [];
  const startedAt = performance.now() / 1000;
  let [elapsed, owed] = [0, 0];
  const timer = setInterval(() => {
    const now = performance.now() / 1000 - startedAt;
    for (owed += perSecondAt(now) * (now - elapsed), elapsed = now; owed >= 1; owed--) {
      fetch(url)
        .then((response) => response.arrayBuffer())
        .then(() => answeredAt.push(Date.now() / 1000))
        .catch(() => {});
    }
  }, 10);
  return {
    stop: () => clearInterval(timer),
    rateBetween: (from: number, to: number) =>
      answeredAt.filter((time) => time > from && time <= to).length / (to - from),
  };
}
