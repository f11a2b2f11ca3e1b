import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { intervalFor } from '../../../agent/daemon/measurement.js';
import { COMMAND, kneepoint, kneepointJson, scratchFolder } from '../../support/command.js';
import { startCountingApp } from '../../support/counting-app.js';
import { startProgram, waitFor } from '../../support/programs.js';

const folder = scratchFolder();
let app: Awaited<ReturnType<typeof startCountingApp>>;
beforeAll(async () => void (app = await startCountingApp(100)));
afterAll(() => app.stop());

describe.concurrent('measure', () => {
  it.each(['capture.jsonl', 'capture.jsonl.gz'])(
    'keeps a %s that replays to the same analysis',
    async (name) => {
      const capture = join(folder.path, name);
      const flags = [...app.flags, '--service', `pid:${process.pid}`, '--capacity', 'network:lo=1Gbit'];
      const live = await kneepointJson('measure', '3s', ...flags, '--out', capture);
      expect(live.throughput).toBeGreaterThan(80);
      expect(live.throughput).toBeLessThan(120);
      expect(live.windowSeconds).toBeGreaterThan(2);
      expect(await kneepointJson('analyze', capture)).toEqual({
        ...live,
        files: [expect.objectContaining({ path: capture })],
      });
    },
  );

  it('ends at Ctrl-C with what it has, and a whole capture', async () => {
    const capture = join(folder.path, 'early.jsonl');
    const words = ['measure', '1h', '--interval', '0.2', ...app.flags, '--out', capture, '--json'];
    const measuring = startProgram(process.execPath, [COMMAND, ...words]);
    await waitFor(() => existsSync(capture) && readFileSync(capture, 'utf8').split('\n').length > 5);
    expect(await measuring.stop('SIGINT')).toBe(0);
    const live = await waitFor(() => JSON.parse(measuring.output()));
    expect(live.throughput).toBeGreaterThan(0);
    expect(await kneepointJson('analyze', capture)).toEqual({
      ...live,
      files: [expect.objectContaining({ path: capture })],
    });
  });

  it('prints a table for people, from the same config file as serve', async () => {
    const config = folder.write('both.yml', 'collector: systeminformation\nretention: 7d\n');
    const { code, stdout } = await kneepoint('measure', '1s', '--config', config);
    expect(code).toBe(0);
    expect(stdout).toMatch(/^cpu .*%/m);
    expect(stdout).toContain('systeminformation');
  });

  it.each([
    [['soon'], /duration: "soon"/],
    [['0'], /duration: "0" is not between/],
    [['1h', '--out', join(folder.path, 'no', 'folder.jsonl')], /folder\.jsonl/],
  ])('refuses %j before it starts', async (args, message) => {
    expect(await kneepoint('measure', ...args)).toEqual({
      code: 2,
      stdout: '',
      stderr: expect.stringMatching(message),
    });
  });

  it('samples more often when it has little time', () => {
    expect([1, 10, 60, 120, 3600].map(intervalFor)).toEqual([0.25, 1, 1, 2, 5]);
  });
});
