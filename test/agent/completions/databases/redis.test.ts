import { readFileSync } from 'node:fs';
import { beforeAll, expect, it } from 'vitest';
import { kneepoint } from '../../../support/command.js';
import { condaProgram, describeWith, freePort, waitFor } from '../../../support/programs.js';
import { expectToSettleAt, start } from '../servers.js';
import {
  answering,
  at,
  expectFault,
  expectToSurviveHang,
  folder,
  LOGIN,
  makeCertificates,
  PASSWORD,
  run,
} from './support.js';

const SERVERS = { Redis: 'redis-server', Valkey: condaProgram('valkey-server', 'valkey-server') };

for (const [name, server] of Object.entries(SERVERS))
  describeWith([server, 'redis-cli', 'openssl'], `real ${name}`, () => {
    beforeAll(makeCertificates);

    async function redis(port: number, ...flags: string[]) {
      const socket = at(`redis-${port}.sock`);
      const program = start(server, [
        '--port',
        `${port}`,
        '--bind',
        '127.0.0.1',
        '--unixsocket',
        socket,
        '--save',
        '',
        ...flags,
      ]);
      await waitFor(() => /ready to accept/i.test(program.output()));
      return { ...program, socket, send: (...words: string[]) => run('redis-cli', ['-s', socket, ...words]) };
    }

    it('counts commands by name with their time, less our polls, through a restart and a hang', async () => {
      const port = await freePort();
      const first = await redis(port);
      const source = await answering(`redis://127.0.0.1:${port}`);
      // Valkey runs commands of its own as it starts.
      const { totals: before } = await source.poll();
      await first.send('-r', '30', 'set', 'a', 'b');
      await first.send('-r', '2', 'eval', 'for i = 1, 1e6 do end', '0');
      await expectToSettleAt(source, { ...before, set: 30, eval: 2 });
      const { serviceSeconds, resources } = await source.poll();
      expect(serviceSeconds!.eval).toBeGreaterThan(0.001);
      expect(resources!.thread!.busySeconds).toBeGreaterThan(0.001);

      await first.send('set', 'a', 'b');
      await source.poll();
      await first.stop();
      await expect(source.poll()).rejects.toThrow(/refuses connections|closed the connection/);
      const second = await redis(port);
      expect(await waitFor(() => source.poll())).toMatchObject({ restarted: true, isRestartExplained: true });
      await second.send('set', 'a', 'b');
      await expectToSettleAt(source, { ...before, set: 32, eval: 2 });
      await expectToSurviveHang(`valkey://?socket=${second.socket}`, () => [second.pid]);
    });

    it('needs only INFO, takes TLS, and keeps the password out of its output and the capture', async () => {
      const [port, tlsPort] = [await freePort(), await freePort()];
      const tls = `--tls-port ${tlsPort} --tls-cert-file ${at('server.crt')} --tls-key-file ${at('server.key')} --tls-ca-cert-file ${at('ca.crt')}`;
      const users = `--requirepass other --user kneepoint on >${PASSWORD} +info --user guest on >${PASSWORD} +get`;
      const { socket } = await redis(port, ...`${tls} ${users}`.split(' '));
      await expectFault(`redis://127.0.0.1:${port}`, /wants a password.*ACL SETUSER/);
      await expectFault(`redis://:s3cret@127.0.0.1:${port}`, /refuses the login/);
      await expectFault(`redis://guest:s3cr%2Fet@127.0.0.1:${port}`, /does not let this user run INFO/);
      await expectFault(`redis://${LOGIN}@127.0.0.1:${tlsPort}`, /wants TLS/);
      const secure = `rediss://${LOGIN}@127.0.0.1:${tlsPort}`;
      await expectFault(secure, /not trusted.*ca-file/);
      await expectFault(`${secure}?ca-file=${at('ca.crt')}`, /client certificate|wants TLS/);
      await answering(
        `${secure}?ca-file=${at('ca.crt')}&cert-file=${at('server.crt')}&key-file=${at('server.key')}`,
      );
      await answering(`redis://:other@${socket}`);
      await answering(
        `redis://kneepoint@127.0.0.1:${port}?password-file=${folder.write('password', `${PASSWORD}\n`)}`,
      );

      const measured = await kneepoint(
        'measure',
        '1s',
        '--completions',
        `redis://${LOGIN}@127.0.0.1:${port}`,
        '--out',
        at(`${name}.jsonl`),
        '--json',
      );
      const replayed = await kneepoint('analyze', at(`${name}.jsonl`), '--json');
      for (const { stdout } of [measured, replayed])
        expect(JSON.parse(stdout)).toMatchObject({
          throughput: 0,
          resources: expect.arrayContaining([expect.objectContaining({ id: 'thread' })]),
        });
      expect(measured.stdout + measured.stderr + readFileSync(at(`${name}.jsonl`))).not.toMatch(/s3cr/);
    });
  });
