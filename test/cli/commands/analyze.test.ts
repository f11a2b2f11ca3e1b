import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { serviceDataDir } from '../../../agent/history/data-dir.js';
import { openHistory } from '../../../agent/history/history.js';
import { errorOf } from '../../support/answers.js';
import { COMMAND, kneepoint, kneepointJson, scratchFolder } from '../../support/command.js';
import { startServe } from '../../support/daemon.js';
import { freePort } from '../../support/programs.js';
import { simulateHost, wave } from '../../support/simulated-host.js';

const DAY = 86_400;
const scratch = scratchFolder();
const table = scratch.write(
  'table.csv',
  'resource,count,service_time,utilization\ncompletions,9000,,\ncpu,,,42%\ndisk1,108000,11ms,\ndisk2,72000,16ms,\nnetwork,18000,23ms,\n',
);
const hour = [table, '--period', '1h'];

describe.concurrent('analyze', () => {
  it('leads with the answer, then the resources', async () => {
    const { stdout } = await kneepoint('analyze', ...hour);
    expect(stdout).toMatch(/^The CPU saturates first, at about 5.95 requests\/s .* 58% of that/);
    expect(stdout).toMatch(/^cpu +█{8}░{12} +42% +23 +7.3 ms +168 ms +5.95\/s$/m);
    expect(stdout).toMatch(/727 ms at this load .*, 474 ms with no\s+queueing/);
  });

  it('writes the page as one file beside the JSON', async () => {
    const path = `${scratch.path}/report.html`;
    expect((await kneepointJson('analyze', ...hour, '--html', path)).bottleneck.id).toBe('cpu');
    expect(readFileSync(path, 'utf8')).toContain('disk2');
  });

  it.for([
    [['analyze'], 'give files to read, --agent URL or --data-dir DIR'],
    [['analyze', ...hour, '--agent', '127.0.0.1:1'], 'give only one of'],
    [['analyze', ...hour, '--window', 'soon'], '--window: "soon" is not a length of time'],
    [['analyze', ...hour, '--html', `${scratch.path}/missing/report.html`], '--html: cannot write'],
    [['analyze', ...hour, '--jsno'], "unknown option '--jsno' (Did you mean --json?)"],
    [['what-if', ...hour, '--servers', 'gpu=2'], 'the resources are cpu, disk1, disk2 and network'],
    [
      ['what-if', ...hour, '--users', '5', '--load-factor', '2'],
      'give only one of arrivalRate, loadFactor and users',
    ],
    [['what-if', ...hour, '--question', '{"arivalRate":1}'], 'arivalRate'],
  ])('refuses %j in one line', async ([args, message], { expect }) => {
    const { code, stdout, stderr } = await kneepoint(...args!);
    expect({ code, stdout }).toEqual({ code: 2, stdout: '' });
    expect(stderr).toMatch(/^kneepoint: .*\n$/);
    expect(stderr).toContain(message);
  });
});

describe.concurrent('analyze, of files,', () => {
  const series = (name: string, milliseconds: number) =>
    scratch.write(
      name,
      `time,req/min,cpu %,latency (ms),heap MB\n${Array.from({ length: 30 }, (_, row) => `${1.7e9 + 60 * row},${60 * (1 + (row % 9))},${5 + 5 * (row % 9)},${milliseconds},7`).join('\n')}`,
    );

  it('says how it read them in the terminal, the report and JSON, and so does what-if', async () => {
    const [file, path] = [[series('sound.csv', 250), '--capacity', 'cpu=4'], `${scratch.path}/reading.html`];
    const { stdout } = await kneepoint('analyze', ...file, '--html', path);
    expect(stdout).toContain('req/min → throughput (/min)');
    expect(stdout).not.toContain('misread-file');
    expect(readFileSync(path, 'utf8')).toContain('heap MB');
    expect((await kneepointJson('what-if', ...file)).files[0].leftOut[0].name).toBe('heap MB');
  });

  it('leads its warnings with a demand that the response time rules out', async () => {
    const { warnings } = await kneepointJson('analyze', series('misread.csv', 25), '--capacity', 'cpu=4');
    expect(warnings[0]).toEqual({
      code: 'misread-file',
      message: expect.stringMatching(/200 ms of cpu.* 25 ms/),
    });
  });

  it('dates a limit from years of daily requests alone', async () => {
    const days = Array.from(
      { length: 900 },
      (_, day) => `${new Date((1.6e9 + day * DAY) * 1000).toISOString().slice(0, 10)},${100 + day}`,
    );
    const file = scratch.write('daily.csv', `date,peak\n${days.join('\n')}`);
    const { outlook } = await kneepointJson(
      'analyze',
      file,
      '--column',
      'throughput=peak',
      '--saturation',
      '1030',
    );
    expect(outlook.saturation.secondsFromNow / DAY).toBeGreaterThan(15);
    expect(outlook.saturation.secondsFromNow / DAY).toBeLessThan(90);
  });

  it.skipIf(process.platform === 'win32')('names TMPDIR when a pipe cannot be copied there', () => {
    const env = { ...process.env, TMPDIR: `${scratch.path}/absent` };
    const { status, stderr } = spawnSync(process.execPath, [COMMAND, 'analyze', '-'], {
      env,
      input: 'time,rps\n1700000000,1',
      encoding: 'utf8',
    });
    expect([status, stderr]).toEqual([2, expect.stringMatching(/^kneepoint: -: .*absent.*set TMPDIR.*\n$/)]);
  });
});

describe.concurrent('several services', () => {
  const sample = (step: number) => ({
    time: 1.7e9 + 10 * step,
    monotonic: 10 * step,
    files: {
      'proc/stat': ['cpu ', 'cpu0']
        .map((name) => `${name} ${250 * step} 0 0 ${750 * step} 0 0 0 0 0 0\n`)
        .join(''),
    },
    services: [
      ['web', 50],
      ['db', 200],
    ].map(([name, count]) => ({
      name,
      completions: { default: Number(count) * step },
      ...(step === 0 && { settings: {} }),
    })),
  });
  const lines = [{ format: 'kneepoint-capture', version: 2 }, ...[0, 1, 2, 3, 4].map(sample)];
  const capture = scratch.write('services.jsonl', lines.map((line) => `${JSON.stringify(line)}\n`).join(''));
  const throughputs = ({ services }) =>
    Object.fromEntries(services.map(({ name, throughput }) => [name, throughput]));

  it('of a capture are all analyzed, unless --service picks one', async () => {
    const path = `${scratch.path}/services.html`;
    expect(throughputs(await kneepointJson('analyze', capture, '--html', path))).toEqual({ web: 5, db: 20 });
    expect(readFileSync(path, 'utf8')).toContain('has the least headroom');
    expect((await kneepointJson('what-if', capture, '--service', 'db')).throughput).toBe(20);
    expect((await kneepoint('what-if', capture)).stderr).toContain('--service NAME; there are "web", "db"');
  });

  it('of a data directory are too', async () => {
    const dataDir = `${scratch.path}/services`;
    for (const [name, rate] of [
      ['web', 5],
      ['a/b', 20],
    ] as const) {
      const history = await openHistory({ dataDir: serviceDataDir(dataDir, name), retentionSeconds: DAY });
      const startTime = Math.floor(Date.now() / 60_000) * 60 - 900;
      const resources = { cpu: { servers: 4, demand: 0.01, background: 0 } };
      for (const interval of simulateHost({
        exact: true,
        startTime,
        seconds: 600,
        stepSeconds: 60,
        load: () => rate,
        resources,
      }))
        history.add(interval);
      await history.close();
    }
    expect(throughputs(await kneepointJson('analyze', '--data-dir', dataDir))).toEqual({ web: 5, 'a/b': 20 });
    expect((await kneepointJson('analyze', '--data-dir', dataDir, '--service', 'a/b')).throughput).toBe(20);
  });
});

describe.concurrent('what-if', () => {
  it('takes the same question as flags or as JSON', async () => {
    const question = { users: 10, thinkSeconds: 2, changes: [{ resource: 'cpu', speed: 2 }] };
    const answer = await kneepointJson(
      'what-if',
      ...hour,
      '--users',
      '10',
      '--think-time',
      '2s',
      '--speed',
      'cpu=2',
    );
    expect(answer.bottleneck.id).toBe('disk1');
    expect(await kneepointJson('what-if', ...hour, '--question', JSON.stringify(question))).toEqual(answer);
  });

  it('answers an overload with status 0', async () => {
    const { code, stdout } = await kneepoint('what-if', ...hour, '--load-factor', '3');
    expect(code).toBe(0);
    expect(stdout).toMatch(/^The service is overloaded at 7.5\/s/);
    expect(stdout).toMatch(/^cpu ×2 +7.58\/s +\+27% +disk1$/m);
  });

  it('answers for users from load-test results', async () => {
    const rows = [1, 4, 8, 16, 32, 64].map(
      (n) => `${n},${(100 * n) / (1 + 0.05 * (n - 1) + 0.001 * n * (n - 1))}`,
    );
    const results = scratch.write('test.csv', `users,throughput\n${rows.join('\n')}\n`);
    expect((await kneepointJson('what-if', results, '--users', '50')).throughput).toBeCloseTo(5000 / 5.9, 0);
  });

  it('says when no agent answers, without the password', async () => {
    const { code, stderr } = await kneepoint(
      'what-if',
      '--agent',
      `http://ops:secret@127.0.0.1:${await freePort()}`,
    );
    expect(code).toBe(2);
    expect(stderr).toContain('no answer from http://127.0.0.1:');
    expect(stderr).not.toContain('secret');
  });
});

it("a past day's peak, times three, is the same from the history and from its agent", async () => {
  const dataDir = `${scratch.path}/data`;
  const startTime = (Math.floor(Date.now() / 1000 / DAY) - 3) * DAY;
  const load = (t) => wave(10, t < DAY ? 100 : 50, DAY)(t);
  const history = await openHistory({ dataDir, retentionSeconds: 90 * DAY });
  const resources = { cpu: { servers: 4, demand: 0.01, background: 0.4 } };
  for (const interval of simulateHost({
    exact: true,
    startTime,
    seconds: 2 * DAY,
    stepSeconds: 60,
    load,
    resources,
  }))
    history.add(interval);
  await history.close();

  const question = [
    '--on',
    new Date(startTime * 1000).toISOString().slice(0, 10),
    '--peak',
    '--load-factor',
    '3',
  ];
  const answer = await kneepointJson('what-if', '--data-dir', dataDir, ...question);
  expect(answer.throughput).toBeCloseTo(300, 0);
  expect(errorOf(answer, 360)).toBeLessThan(0.01);

  const agent = await startServe(['--data-dir', dataDir]);
  try {
    const remote = await kneepointJson('what-if', '--agent', agent.url, ...question);
    expect(remote.responseSeconds.mean).toBeCloseTo(answer.responseSeconds.mean, 3);
  } finally {
    await agent.stop();
  }
});
