import { execFile, execFileSync } from 'node:child_process';
import { chmodSync, chownSync, existsSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { connect } from 'node:net';
import { userInfo } from 'node:os';
import { text } from 'node:stream/consumers';
import { promisify } from 'node:util';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { makeCertificate } from '../../support/certificates.js';
import { kneepoint, scratchFolder } from '../../support/command.js';
import { describeWith, findProgram, freePort, startProgram, waitFor } from '../../support/programs.js';
import { expectToSettleAt, openSource, start } from './servers.js';

const folder = scratchFolder();
chmodSync(folder.path, 0o777);
const at = (name: string) => `${folder.path}/${name}`;
const run = promisify(execFile);
const PASSWORD = 's3cr/et';
const LOGIN = `kneepoint:${encodeURIComponent(PASSWORD)}`;
const NOBODY = 65_534;

function makeCertificates() {
  if (existsSync(at('ca.crt'))) return;
  makeCertificate(folder.path, 'ca');
  makeCertificate(folder.path, 'server', { issuer: 'ca', names: 'IP:127.0.0.1,DNS:localhost' });
  if (userInfo().uid === 0) chownSync(at('server.key'), NOBODY, NOBODY);
}

async function answering(address: string, settings = {}) {
  const source = await openSource(address, settings);
  await waitFor(() => source.poll());
  return source;
}

async function expectFault(address: string, advice: RegExp) {
  const source = await openSource(address);
  const error = await source.poll().catch((error) => error);
  expect(error.message).toMatch(advice);
  expect(`${error.stack} ${error.cause} ${source.description}`).not.toMatch(/s3cr/);
}

/** A server that stops answering costs a poll its time limit, and is read again when it goes on. */
async function expectToSurviveHang(address: string, pids: () => number[] | Promise<number[]>) {
  const source = await answering(address, { timeoutSeconds: 0.5 });
  const stopped = await pids();
  const signal = (name: string) => stopped.forEach((pid) => process.kill(pid, name));
  signal('SIGSTOP');
  try {
    await expect(source.poll()).rejects.toThrow(/did not answer within 500 ms/);
  } finally {
    signal('SIGCONT');
  }
  await waitFor(() => source.poll());
}

describeWith(['redis-server', 'redis-cli', 'openssl'], 'real Redis', () => {
  beforeAll(makeCertificates);

  async function redis(port: number, ...flags: string[]) {
    const socket = at(`redis-${port}.sock`);
    const program = start('redis-server', [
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
    await first.send('-r', '30', 'set', 'a', 'b');
    await first.send('-r', '2', 'eval', 'for i = 1, 1e6 do end', '0');
    await expectToSettleAt(source, { set: 30, eval: 2 });
    const { serviceSeconds, resources } = await source.poll();
    expect(serviceSeconds!.eval).toBeGreaterThan(0.001);
    expect(resources!.thread!.busySeconds).toBeGreaterThan(0.001);

    await first.stop();
    await expect(source.poll()).rejects.toThrow(/refuses connections|closed the connection/);
    const second = await redis(port);
    expect(await waitFor(() => source.poll())).toMatchObject({ restarted: true, isRestartExplained: true });
    await second.send('set', 'a', 'b');
    await expectToSettleAt(source, { set: 31, eval: 2 });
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
      at('redis.jsonl'),
      '--json',
    );
    const replayed = await kneepoint('analyze', at('redis.jsonl'), '--json');
    for (const { stdout } of [measured, replayed])
      expect(JSON.parse(stdout)).toMatchObject({
        throughput: 0,
        resources: expect.arrayContaining([expect.objectContaining({ id: 'thread' })]),
      });
    expect(measured.stdout + measured.stderr + readFileSync(at('redis.jsonl'))).not.toMatch(/s3cr/);
  });
});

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

const POSTGRES_VERSION = existsSync('/usr/lib/postgresql') ? readdirSync('/usr/lib/postgresql').at(-1) : '';
process.env.PATH += `:/usr/lib/postgresql/${POSTGRES_VERSION}/bin`;

describeWith(['postgres', 'initdb', 'psql', 'openssl'], 'real PostgreSQL', () => {
  let port: number;
  let server: ReturnType<typeof startProgram>;
  const sql = async (...statements: string[]) =>
    (
      await run(findProgram('psql')!, [
        '-XAt',
        '-h',
        folder.path,
        '-p',
        `${port}`,
        '-U',
        'postgres',
        ...statements.flatMap((one) => ['-c', one]),
      ])
    ).stdout;

  beforeAll(async () => {
    makeCertificates();
    port = await freePort();
    // It refuses to run as root.
    const options = { cwd: folder.path, ...(userInfo().uid === 0 && { uid: NOBODY, gid: NOBODY }) };
    await run(findProgram('initdb')!, ['-N', '-U', 'postgres', '-A', 'trust', 'pg'], options);
    const rules =
      'local all all trust\nhostssl all kneepoint 127.0.0.1/32 scram-sha-256\nhostssl all kerberos 127.0.0.1/32 gss\nhost all plain 127.0.0.1/32 scram-sha-256\n';
    const settings = `port=${port} listen_addresses=127.0.0.1 unix_socket_directories=${folder.path} hba_file=${folder.write('pg_hba.conf', rules)}
      max_connections=23 autovacuum=off fsync=off ssl=on ssl_cert_file=${at('server.crt')} ssl_key_file=${at('server.key')}`;
    server = startProgram(
      'postgres',
      ['-D', 'pg', ...settings.split(/\s+/).map((one) => `--${one}`)],
      options,
    );
    await waitFor(() =>
      sql(`create role kneepoint login password '${PASSWORD}' in role pg_monitor`, 'create role plain login'),
    );
  }, 120_000);
  afterAll(() => server?.stop('SIGINT'));

  it('counts transactions less our polls, with their time and its connections', async () => {
    const source = await answering(
      `postgres://${LOGIN}@127.0.0.1:${port}?sslmode=verify-full&sslrootcert=${at('ca.crt')}`,
    );
    const before = await source.poll();
    await sql(...Array(100).fill('select 1'), 'select pg_sleep(0.3)');
    // The server publishes a session's counts at most once a second, ours too.
    const started = performance.now();
    await waitFor(() => source.poll().then(() => performance.now() - started > 2500));
    const { totals, responses, resources } = await source.poll();
    // A login is a transaction or two.
    expect(totals.default).toBeGreaterThanOrEqual(101);
    expect(totals.default).toBeLessThanOrEqual(106);
    expect(responses!.sumSeconds).toBeGreaterThan(0.3);
    expect(resources!['pool:connections']!.servers).toBe(20);
    expect(
      resources!['pool:connections']!.busySeconds! - before.resources!['pool:connections']!.busySeconds!,
    ).toBeGreaterThan(0.3);
  });

  it('takes its socket in each spelling, and is read again after a hang and after it ends our session', async () => {
    await answering(`postgres://plain@/template1?socket=${at(`.s.PGSQL.${port}`)}`);
    await answering(`postgresql:///postgres?host=${folder.path}&port=${port}&user=plain`);
    const address = `postgres://plain@${encodeURIComponent(folder.path)}:${port}`;
    const source = await answering(address);
    const ours = "from pg_stat_activity where application_name = 'kneepoint'";
    await sql(`select pg_terminate_backend(pid) ${ours}`);
    await waitFor(async () => (await sql(`select count(*) ${ours}`)) === '0\n');
    await waitFor(() => source.poll());
    source.close();
    await waitFor(async () => (await sql(`select count(*) ${ours}`)) === '0\n');
    await expectToSurviveHang(address, async () => [Number(await sql(`select pid ${ours}`))]);
    expect(server.output()).not.toMatch(/unexpected EOF/);
  });

  it('says what a refused login needs, and looks for no password', async () => {
    process.env.PGPASSWORD = PASSWORD;
    onTestFinished(() => void delete process.env.PGPASSWORD);
    const host = `127.0.0.1:${port}`;
    await expectFault(`postgres://kneepoint@${host}?sslmode=require`, /wants a password/);
    await expectFault(`postgres://kerberos@${host}?sslmode=require`, /GSSAPI/);
    await expectFault(`postgres://plain:s3cret@${host}`, /refuses the login/);
    await expectFault(`postgres://${LOGIN}@${host}`, /sslmode=require/);
    await expectFault(`postgres://${LOGIN}@${host}?sslmode=verify-full`, /not trusted/);
    await expectFault(`postgres://${LOGIN}@${host}/none?sslmode=require`, /no such database/);
    await expectFault(`postgres://stranger@?socket=${folder.path}&port=${port}`, /pg_monitor/);
  });
});

describeWith(['mariadbd', 'mariadb', 'openssl'], 'real MariaDB', () => {
  let port: number;
  let server: ReturnType<typeof startProgram>;
  const sql = (statements: string) =>
    run('mariadb', ['--no-defaults', '-S', at('mariadb.sock'), '-u', userInfo().username, '-e', statements]);

  beforeAll(async () => {
    makeCertificates();
    port = await freePort();
    mkdirSync(at('mariadb'));
    const flags = [
      '--no-defaults',
      `--datadir=${at('mariadb')}`,
      `--user=${userInfo().username}`,
      '--innodb-log-file-size=4M',
    ];
    await run('mariadb-install-db', [
      ...flags,
      '--skip-test-db',
      `--auth-root-socket-user=${userInfo().username}`,
    ]);
    const settings = `port=${port} bind-address=127.0.0.1 socket=${at('mariadb.sock')} max-connections=23 ssl-cert=${at('server.crt')} ssl-key=${at('server.key')}`;
    server = startProgram('mariadbd', [...flags, ...settings.split(' ').map((one) => `--${one}`)]);
    await waitFor(() =>
      sql(
        `create user kneepoint@localhost identified by '${PASSWORD}'; create database shop; create table shop.t (n int)`,
      ),
    );
  }, 120_000);
  afterAll(() => server?.stop());

  it('counts statements by kind less our polls, with no privilege, and gives its connections', async () => {
    const source = await answering(`mysql://${LOGIN}@127.0.0.1:${port}`);
    const sleeping = sql(
      `${'insert into shop.t values (1);'.repeat(7)} prepare p from 'select 1'; execute p; execute p; select sleep(3)`,
    );
    await expect
      .poll(() => source.poll())
      .toMatchObject({ inFlight: 1, resources: { 'pool:connections': { servers: 23, inUse: 1 } } });
    await sleeping;
    await expectToSettleAt(source, { insert: 7, select: 3, create_user: 0, create_db: 0, create_table: 0 });
  });

  it('takes TLS and its socket, says what a refused login needs, and is read again after a hang', async () => {
    const host = `127.0.0.1:${port}`;
    await answering(`mariadb://${LOGIN}@${host}?ca-file=${at('ca.crt')}`);
    await answering(`mysql://${LOGIN}@${at('mariadb.sock')}`);
    await answering(`mysql://${LOGIN}@${host}/shop?ssl-mode=REQUIRED`);
    await expectFault(`mysql://${LOGIN}@${host}?tls=true`, /ca-file/);
    await expectFault(`mysql://kneepoint:s3cret@${host}`, /refuses the login.*CREATE USER/);
    await expectToSurviveHang(`mysql://?socket=${at('mariadb.sock')}`, () => [server.pid]);
  });
});
