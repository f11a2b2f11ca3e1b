import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { freePort, startProgram, waitFor } from './programs.js';
import { remoteWrite, type Samples } from './remote-write.js';

export const STORES = ['prometheus', 'victoria-metrics'] as const;

const FLAGS = {
  prometheus: (folder: string, address: string) => [
    `--config.file=${join(folder, 'config.yml')}`,
    `--storage.tsdb.path=${join(folder, 'data')}`,
    `--web.listen-address=${address}`,
    '--web.enable-remote-write-receiver',
    // Prometheus takes samples as old as half a block, and with blocks this long it compacts none meanwhile.
    '--storage.tsdb.min-block-duration=200d',
    '--storage.tsdb.max-block-duration=200d',
    '--storage.tsdb.retention.time=1y',
  ],
  'victoria-metrics': (folder: string, address: string) => [
    `-storageDataPath=${join(folder, 'data')}`,
    `-httpListenAddr=${address}`,
    '-retentionPeriod=12',
  ],
};

/** Starts an empty store on a free port. The caller must `stop` it. */
export async function startStore(
  name: (typeof STORES)[number],
  { config = {}, flags = [] as string[] } = {},
) {
  const folder = mkdtempSync(join(tmpdir(), 'kneepoint-store-'));
  writeFileSync(join(folder, 'config.yml'), JSON.stringify(config));
  const address = `127.0.0.1:${await freePort()}`;
  const url = `http://${address}`;
  const program = startProgram(name, [...FLAGS[name](folder, address), ...flags]);
  async function stop() {
    await program.stop('SIGKILL');
    rmSync(folder, { recursive: true, force: true });
  }
  async function query(expression: string) {
    const response = await fetch(
      `${url}/api/v1/query?${new URLSearchParams({ query: expression, nocache: '1' })}`,
    );
    return (await response.json()).data.result;
  }
  await waitFor(() => query('1')).catch(async (cause) => {
    await stop();
    throw new Error(`${name} did not start: ${program.output()}`, { cause });
  });
  return {
    url,
    pid: program.pid,
    query,
    stop,
    async backfill(series: Iterable<Samples>) {
      await remoteWrite(`${url}/api/v1/write`, series);
      if (name === 'victoria-metrics') await fetch(`${url}/internal/force_flush`);
    },
  };
}
