import { existsSync, mkdirSync, readdirSync } from 'node:fs';
import { userInfo } from 'node:os';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import {
  condaProgram,
  describeWith,
  findProgram,
  freePort,
  startProgram,
  waitFor,
} from '../../../support/programs.js';
import { start } from '../servers.js';
import {
  answering,
  at,
  expectFault,
  expectToSurviveHang,
  folder,
  LOGIN,
  makeCertificates,
  NOBODY,
  PASSWORD,
  run,
} from './support.js';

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

const oldPostgres = (name: string) => condaProgram('postgresql', name);

describeWith([oldPostgres('postgres')], 'real PostgreSQL 13, which keeps no times', () => {
  it('counts the sessions that are working, and not the sender of a replica', async () => {
    const port = await freePort();
    const options = { cwd: folder.path, ...(userInfo().uid === 0 && { uid: NOBODY, gid: NOBODY }) };
    await run(oldPostgres('initdb'), ['-N', '-U', 'postgres', '-A', 'trust', 'old'], options);
    const login = ['-h', '127.0.0.1', '-p', `${port}`, '-U', 'postgres'];
    start(
      oldPostgres('postgres'),
      ['-F', '-D', 'old', '-h', '127.0.0.1', '-p', `${port}`, '-k', folder.path],
      options,
    );
    const source = await answering(`postgres://postgres@127.0.0.1:${port}`);
    mkdirSync(at('wal'));
    start(oldPostgres('pg_receivewal'), [...login, '-D', at('wal')]);
    const sql = (statement: string) => run(oldPostgres('psql'), ['-XAt', ...login, '-c', statement]);
    await waitFor(async () => (await sql('select state from pg_stat_replication')).stdout === 'streaming\n');
    await expect.poll(() => source.poll()).toMatchObject({ inFlight: 0 });

    const sleeping = sql('select pg_sleep(3)');
    await expect
      .poll(() => source.poll())
      .toMatchObject({ inFlight: 1, resources: { 'pool:connections': { servers: 97, inUse: 1 } } });
    await sleeping;
  });
});
