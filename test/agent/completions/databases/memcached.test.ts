import { execFileSync } from 'node:child_process';
import { chmodSync } from 'node:fs';
import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { beforeAll, expect, it } from 'vitest';
import { describeWith, findProgram, freePort } from '../../../support/programs.js';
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
} from './support.js';

describeWith(['memcached', 'openssl'], 'real memcached', () => {
  beforeAll(makeCertificates);

  async function memcached(flags: string[], options = {}) {
    const port = await freePort();
    const program = start(
      'memcached',
      ['-u', 'nobody', '-l', '127.0.0.1', '-p', `${port}`, '-t', '3', ...flags],
      options,
    );
    return { ...program, port, host: `127.0.0.1:${port}` };
  }

  it('counts commands by kind, and gives its threads', async () => {
    const { port, host, pid } = await memcached([]);
    const source = await answering(`memcached://${LOGIN}@${host}`);
    const answers = await text(
      connect(port, '127.0.0.1').end(`${'set a 0 0 1\r\nx\r\n'.repeat(4)}get a\r\nget auth\r\ndelete b\r\n`),
    );
    expect(answers).not.toContain(PASSWORD);
    await expectToSettleAt(source, { set: 4, get: 2, delete: 1 });
    expect((await source.poll()).resources).toMatchObject({ 'pool:memcached': { servers: 3 } });
    await expectToSurviveHang(`memcached://${host}`, () => [pid]);
  });

  it('takes a Unix socket, TLS and an auth file', async () => {
    start('memcached', ['-u', 'nobody', '-s', at('memcached.sock')]);
    await answering(`memcached://${at('memcached.sock')}`);
    const tls = ['-Z', '-o', `ssl_chain_cert=${at('server.crt')},ssl_key=${at('server.key')}`];
    const { host } = await memcached([
      ...tls,
      '-Y',
      folder.write('memcached.users', `kneepoint:${PASSWORD}\n`),
    ]);
    await expectToSettleAt(await answering(`memcached://${LOGIN}@${host}?ca-file=${at('ca.crt')}`), {});
    await expectFault(`memcached://kneepoint:s3cret@${host}?tls=require`, /refuses the login/);
    await expectFault(`memcached://${host}?tls=require`, /refuses the login/);
    await expectFault(`memcached://${host}?tls=true`, /not trusted/);
    await expectFault(`memcached://${host}`, /tls/i);
  });

  describeWith(['saslpasswd2'], 'with SASL', () => {
    it('logs in by the binary protocol', async () => {
      execFileSync(findProgram('saslpasswd2')!, ['-p', '-c', '-f', at('sasldb'), 'kneepoint'], {
        input: PASSWORD,
      });
      chmodSync(at('sasldb'), 0o644);
      folder.write('memcached.conf', `mech_list: plain\nsasldb_path: ${at('sasldb')}\n`);
      const { host } = await memcached(['-S'], { env: { SASL_CONF_PATH: folder.path } });
      await expectToSettleAt(await answering(`memcached://${LOGIN}@${host}`), {});
      await expectFault(`memcached://kneepoint:s3cret@${host}`, /refuses the login/);
      await expectFault(`memcached://${host}`, /refuses the login/);
    });
  });
});
