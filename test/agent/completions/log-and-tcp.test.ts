import {
  appendFileSync,
  copyFileSync,
  mkdirSync,
  mkdtempSync,
  renameSync,
  rmSync,
  truncateSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { scratchFolder } from '../../support/command.js';
import { openSource } from './servers.js';

const folder = scratchFolder();

async function followedLog() {
  const path = join(mkdtempSync(join(folder.path, 'logs-')), 'access.log');
  let written = 0;
  const write = (lines: number, to = path) =>
    appendFileSync(to, Array.from({ length: lines }, () => `GET /${written++}\n`).join(''));
  write(100);
  const source = await openSource(`log:${path}`);
  await source.poll();
  const poll = async () => {
    const { totals, restarted } = await source.poll();
    return restarted ? 'lost count' : totals.default;
  };
  return { path, write, poll };
}

describe('a followed log', () => {
  it('counts a line when its end is written', async () => {
    const { path, poll } = await followedLog();
    appendFileSync(path, 'GET /a\r\nGET /');
    expect(await poll()).toBe(1);
    appendFileSync(path, 'b\n');
    expect(await poll()).toBe(2);
  });

  it('reads on in the old file while the server still writes to it', async () => {
    const { path, write, poll } = await followedLog();
    renameSync(path, `${path}.1`);
    write(3, `${path}.1`);
    expect(await poll()).toBe(3);
    write(4);
    expect(await poll()).toBe(7);
    write(5, `${path}.1`);
    expect(await poll()).toBe(12);
  });

  it('finds the last lines in the copy after copytruncate, even when the log has outgrown its old size', async () => {
    const { path, write, poll } = await followedLog();
    write(7);
    copyFileSync(path, `${path}-20260309`);
    truncateSync(path);
    write(300);
    expect(await poll()).toBe(307);
    expect(await poll()).toBe(307);
  });

  it('admits that it lost count when the log is truncated with no copy', async () => {
    const { path, write, poll } = await followedLog();
    truncateSync(path);
    write(2);
    expect(await poll()).toBe('lost count');
    write(1);
    expect(await poll()).toBe(3);
  });

  it('skips a backlog that is too large to read', async () => {
    const { path, write, poll } = await followedLog();
    truncateSync(path, 1e9);
    expect(await poll()).toBe('lost count');
    write(1);
    expect(await poll()).toBe(1);
  });

  it('says when the log is gone or is no file, and picks it up again', async () => {
    const { path, write, poll } = await followedLog();
    rmSync(path);
    expect(await poll()).toBe(0);
    await expect(poll()).rejects.toThrow(/access\.log does not exist/);
    mkdirSync(path);
    await expect(poll()).rejects.toThrow(/not a regular file/);
    rmSync(path, { recursive: true });
    write(4);
    expect(await poll()).toBe(4);
  });

  it('loses no line and counts none twice, however writes, rotations and polls fall', async () => {
    const steps = fc.array(fc.oneof(fc.nat(40), fc.constantFrom('rename', 'copytruncate', 'poll')), {
      maxLength: 25,
    });
    await fc.assert(
      fc.asyncProperty(steps, async (actions) => {
        const { path, write, poll } = await followedLog();
        let [lines, rotations, isRenamed] = [0, 0, false];
        for (const action of actions) {
          if (typeof action === 'number') {
            write(action);
            lines += action;
          } else if (action === 'poll') {
            expect(await poll()).toBe(lines);
          } else {
            // A copy is recognized by the last lines read, so it needs a poll to itself.
            if (action === 'copytruncate' && isRenamed) await poll();
            (action === 'rename' ? renameSync : copyFileSync)(path, `${path}.${++rotations}`);
            writeFileSync(path, '');
            isRenamed = action === 'rename';
            if (action === 'copytruncate') expect(await poll()).toBe(lines);
          }
        }
        expect(await poll()).toBe(lines);
      }),
      { numRuns: 60 },
    );
  });
});

describe('a followed access log', () => {
  const line = (path: string, duration: number | string) =>
    `192.0.2.7 - - [09/Mar/2026:14:00:00 +0000] "GET ${path} HTTP/1.1" 200 512 "-" "curl/8.5.0" ${duration}\n`;

  it('counts requests by route with their time, across polls and reads, and no other lines', async () => {
    const [start, end] = [line('/cart', '0.250').slice(0, 40), line('/cart', '0.250').slice(40)];
    const path = folder.write('mixed.log', line('/old', '9.000') + start);
    const source = await openSource(`log:${path}`, { classLabel: 'route' });
    await source.poll();
    const noise = `2026/03/09 14:00:01 [warn] buffered\n    at step (cart.js:9:5)\n${'x'.repeat(200_000)}\n`;
    appendFileSync(path, end + noise + line('/users/17', '0.010').replace('\n', '\r\n').repeat(3000));
    expect(await source.poll()).toEqual({
      totals: { '/cart': 1, '/users/:id': 3000 },
      responses: { count: 3001, sumSeconds: expect.closeTo(30.25) },
      restarted: false,
    });
  });

  it.each([
    ['us', 0.004],
    ['ms', 4],
  ])('reads bare durations in the unit after #%s', async (unit, sumSeconds) => {
    const path = folder.write(`${unit}.log`, '');
    const source = await openSource(`log:${path}#${unit}`);
    await source.poll();
    appendFileSync(path, line('/', 1500) + line('/', 2500));
    expect((await source.poll()).responses).toEqual({ count: 2, sumSeconds: expect.closeTo(sumSeconds, 6) });
  });

  it('tells a buffer that is flushed from a request that was slow', async () => {
    const path = folder.write('buffered.log', '');
    const source = await openSource(`log:${path}`);
    const lateAfter = async (seconds: number[]) => {
      await source.poll();
      appendFileSync(
        path,
        seconds.map((second) => line('/', '0.010').replace(':00 +', `:${second} +`)).join(''),
      );
      return (await source.poll()).lateSeconds;
    };
    expect(await lateAfter(Array.from({ length: 310 }, (_, index) => 10 + Math.floor(index / 10)))).toBe(30);
    expect(await lateAfter([10, ...Array(300).fill(40)])).toBeUndefined();
  });

  it("goes on to each day's new file when its name has a *", async () => {
    folder.write('tomcat.2026-03-08.txt', line('/', 1).repeat(50));
    utimesSync(join(folder.path, 'tomcat.2026-03-08.txt'), 1, 1);
    const today = folder.write('tomcat.2026-03-09.txt', line('/', 1).repeat(9));
    const source = await openSource(`log:${folder.path}/tomcat.*.txt`);
    await source.poll();
    appendFileSync(today, line('/', 1));
    utimesSync(join(folder.path, 'tomcat.2026-03-08.txt'), new Date(), new Date());
    expect((await source.poll()).totals).toEqual({ default: 1 });
    appendFileSync(today, line('/', 1));
    folder.write('tomcat.2026-03-10.txt', line('/', 1).repeat(3));
    expect((await source.poll()).totals).toEqual({ default: 5 });
  });
});

describe('accepted connections', () => {
  const snmp = (accepted: number) =>
    `Ip: A\nIp: 1\nTcp: MaxConn PassiveOpens CurrEstab\nTcp: -1 ${accepted} 2\n`;

  it('stand in for requests, and say so', async () => {
    const source = await openSource('tcp', { procfs: folder.path });
    await expect(source.poll()).rejects.toThrow(/net\/snmp.*--completions/);
    mkdirSync(join(folder.path, 'net'));
    const pollAt = (accepted: number) => folder.write('net/snmp', snmp(accepted)) && source.poll();
    await pollAt(500);
    expect(await pollAt(530)).toEqual({ totals: { default: 30 }, restarted: false });
    expect(await pollAt(4)).toMatchObject({ totals: { default: 30 }, restarted: true });
    expect(source.warnings()).toMatchObject([{ code: 'stand-in-completions' }]);
  });
});
