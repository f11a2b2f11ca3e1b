import { describe, expect, it, onTestFinished } from 'vitest';
import { kneepoint, scratchFolder } from '../../support/command.js';
import { startServe } from '../../support/daemon.js';
import { recordGrowingService } from '../../support/recorded-history.js';
import { simulateHost, wave } from '../../support/simulated-host.js';

const folder = scratchFolder();
const START = Date.UTC(2026, 2, 9) / 1000;
const rowsOf = (demand: number, startTime: number) =>
  simulateHost({
    startTime,
    stepSeconds: 60,
    load: wave(40, 160),
    resources: { cpu: { servers: 4, demand } },
  }).map(({ time, completions, resources }) => [
    new Date(time * 1000).toISOString(),
    completions!.default! / 60,
    resources.cpu!.busySeconds! / 2.4,
  ]);
const csv = (name: string, header: string, rows: unknown[][]) =>
  folder.write(name, [header, ...rows].join('\n'));
const [old, dear] = [rowsOf(0.01, START), rowsOf(0.0125, START + 3600)];
const HEADER = 'time,requests/s,cpu %';

describe('compare', () => {
  it('exits 1 for worse alone, and says it in words', async () => {
    const [before, after] = [csv('before.csv', HEADER, old), csv('after.csv', HEADER, dear)];
    const worse = await kneepoint('compare', before, after, '--capacity', 'cpu=4');
    expect(worse.code).toBe(1);
    expect(worse.stdout).toMatch(/^Worse: .* changed by -(19|20|21)%/);
    const better = await kneepoint('compare', after, before, '--capacity', 'cpu=4', '--json');
    expect([better.code, JSON.parse(better.stdout).verdict]).toEqual([0, 'better']);
  });

  it('takes a side of several files, and one record with a time', async () => {
    const requests = csv(
      'requests.csv',
      'time,requests/s',
      dear.map(([time, rate]) => [time, rate]),
    );
    const cpu = csv(
      'cpu.csv',
      'time,cpu %',
      dear.map(([time, , busy]) => [time, busy]),
    );
    const joined = await kneepoint('compare', csv('old.csv', HEADER, old), `${requests},${cpu}`, '--json');
    const split = await kneepoint(
      'compare',
      csv('both.csv', HEADER, [...old, ...dear]),
      '--at',
      '2026-03-09 01:00',
      '--json',
    );
    for (const { stdout } of [joined, split])
      expect(JSON.parse(stdout).saturationChange.estimate).toBeCloseTo(-0.2, 1);
  });

  it('asks a running agent, and reads its history the same', async () => {
    const dataDir = `${folder.path}/data`;
    await recordGrowingService(dataDir, { demandRose: true });
    const daemon = await startServe(['--data-dir', dataDir, '--interval', '5m']);
    onTestFinished(() => daemon.stop());
    for (const source of [
      ['--agent', daemon.url],
      ['--data-dir', dataDir],
    ]) {
      const { code, stdout } = await kneepoint('compare', ...source, '--at', '20h ago', '--json');
      expect([code, JSON.parse(stdout).resources[0].demandChange.estimate]).toEqual([
        1,
        expect.closeTo(1 / 0.7 - 1, 1),
      ]);
    }
  });

  it.each([
    [['only.csv'], /give BEFORE and AFTER/],
    [['a.csv', '--at', 'soon'], /--at: "soon" is not a time/],
    [['a.csv', 'b.csv', '--tolerance', '150%'], /--tolerance/],
    [['a.csv', '--prometheus', 'http://127.0.0.1:1'], /give no files/],
    [['a.csv', 'b.csv', '--today', 'mean'], /unknown option '--today'/],
    [['a.csv', 'b.csv', '--window', '1h'], /unknown option '--window'/],
  ])('refuses %j in one line', async (words, message) => {
    expect(await kneepoint('compare', ...words)).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(message),
    });
  });
});
