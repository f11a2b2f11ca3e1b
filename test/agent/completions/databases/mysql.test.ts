import { mkdirSync } from 'node:fs';
import { userInfo } from 'node:os';
import { createConnection } from 'mysql2/promise';
import { afterAll, beforeAll, expect, it } from 'vitest';
import {
  condaProgram,
  describeWith,
  findProgram,
  freePort,
  startProgram,
  waitFor,
} from '../../../support/programs.js';
import { expectToSettleAt } from '../servers.js';
import {
  answering,
  at,
  expectFault,
  expectToSurviveHang,
  LOGIN,
  makeCertificates,
  PASSWORD,
  run,
} from './support.js';

const USER = userInfo().username;
const MYSQLD = condaProgram('mysql-server', 'mysqld');
const SERVERS = {
  MariaDB: {
    program: 'mariadbd',
    install: ['mariadb-install-db', '--skip-test-db', '--auth-root-authentication-method=normal'],
    // The scheduler is on by default only in MySQL.
    flags: ['--innodb-log-file-size=4M', '--event-scheduler=on', '--log-bin', '--slave-parallel-threads=2'],
    follow: (port: number) =>
      `change master to master_host='127.0.0.1', master_port=${port}, master_user='root'; start slave`,
  },
  MySQL: {
    program: MYSQLD,
    install: [MYSQLD, '--initialize-insecure'],
    flags: ['--innodb-redo-log-capacity=8M', '--mysqlx=off'],
    follow: (port: number) =>
      `change replication source to source_host='127.0.0.1', source_port=${port}, source_user='root'; start replica`,
  },
};

for (const [name, { program, install, flags, follow }] of Object.entries(SERVERS))
  describeWith([program, 'openssl'], `real ${name}`, () => {
    const running: ReturnType<typeof startProgram>[] = [];

    async function startServer() {
      const port = await freePort();
      const socketPath = at(`${port}.sock`);
      mkdirSync(at(`${port}`));
      const common = ['--no-defaults', `--datadir=${at(`${port}`)}`, `--user=${USER}`, ...flags];
      await run(findProgram(install[0])!, [...common, ...install.slice(1)]);
      const settings = `port=${port} server-id=${port} bind-address=127.0.0.1 socket=${socketPath} max-connections=23 ssl-cert=${at('server.crt')} ssl-key=${at('server.key')}`;
      const server = startProgram(program, [...common, ...settings.split(' ').map((one) => `--${one}`)]);
      running.push(server);
      async function sql(statements: string) {
        const connection = await createConnection({ socketPath, user: 'root', multipleStatements: true });
        return connection.query(statements).finally(() => connection.end());
      }
      await waitFor(() => sql('select 1'));
      return { pid: server.pid, port, socketPath, host: `127.0.0.1:${port}`, sql };
    }

    let server: Awaited<ReturnType<typeof startServer>>;
    beforeAll(async () => {
      makeCertificates();
      server = await startServer();
      await server.sql(
        `create user kneepoint@localhost identified by '${PASSWORD}'; create database shop; create table shop.t (n int)`,
      );
    }, 120_000);
    afterAll(() => Promise.all(running.map((one) => one.stop('SIGKILL'))));

    it('counts statements by kind less our polls, with no privilege, and gives its connections', async () => {
      const source = await answering(`mysql://${LOGIN}@${server.host}`);
      const { totals: before, inFlight } = await source.poll();
      expect(inFlight).toBe(0);
      const sleeping = server.sql(
        `${'insert into shop.t values (1);'.repeat(7)} prepare p from 'select 1'; execute p; execute p; select sleep(3)`,
      );
      await expect
        .poll(() => source.poll())
        .toMatchObject({ inFlight: 1, resources: { 'pool:connections': { servers: 23, inUse: 1 } } });
      await sleeping;
      await expectToSettleAt(source, { ...before, insert: 7, select: 3 });
      expect(source.warnings()).toEqual([]);
    });

    it('takes TLS and its socket, says what a refused login needs, and is read again after a hang', async () => {
      const { host, socketPath, pid } = server;
      await answering(`mariadb://${LOGIN}@${host}?ca-file=${at('ca.crt')}`);
      await answering(`mysql://${LOGIN}@${socketPath}`);
      await answering(`mysql://${LOGIN}@${host}/shop?ssl-mode=REQUIRED`);
      await expectFault(`mysql://${LOGIN}@${host}?tls=true`, /ca-file/);
      await expectFault(`mysql://kneepoint:s3cret@${host}`, /refuses the login.*CREATE USER/);
      await expectToSurviveHang(`mysql://root@?socket=${socketPath}`, () => [pid]);
    });

    // MySQL remembers a login, and asks less of the next.
    it('takes a password at its socket before any other login', async () => {
      await server.sql(`create user newcomer@localhost identified by '${PASSWORD}'`);
      await answering(`mysql://newcomer:${encodeURIComponent(PASSWORD)}@${server.socketPath}`);
    });

    it('takes no thread of replication for a statement, or asks for the grant that would show them', async () => {
      const replica = await startServer();
      await replica.sql(follow(server.port));
      await waitFor(() => replica.sql('select * from shop.t'));
      const withoutGrant = await answering(`mysql://${LOGIN}@${server.host}`);
      for (let poll = 0; poll < 3; poll++) await withoutGrant.poll();
      expect(withoutGrant.warnings()).toMatchObject([{ code: 'threads-unlisted' }]);

      await server.sql('grant process on *.* to kneepoint@localhost; create table shop.granted (n int)');
      await waitFor(() => replica.sql('select * from shop.granted'));
      for (const { host, sql } of [server, replica]) {
        const source = await answering(`mysql://${LOGIN}@${host}`);
        await expect.poll(() => source.poll()).toMatchObject({ inFlight: 0 });
        const sleeping = sql('select sleep(2)');
        await expect.poll(() => source.poll()).toMatchObject({ inFlight: 1 });
        await sleeping;
        expect(source.warnings()).toEqual([]);
      }
    });
  });
