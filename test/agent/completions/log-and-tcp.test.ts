import {
  appendFileSync,
  copyFileSync,
  mkdirSync,
  mkdtempSync,
  renameSync,
  rmSync,
  truncateSync,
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
    expect(await pollAt(4)).toEqual({ totals: { default: 30 }, restarted: true });
    expect(source.warnings()).toMatchObject([{ code: 'stand-in-completions' }]);
  });
});
