import { spawnSync } from 'node:child_process';
import { existsSync, openSync } from 'node:fs';
import { expect, it } from 'vitest';
import { COMMAND, kneepoint } from '../support/command.js';

async function commandsUnder(words: string[]): Promise<string[]> {
  const { code, stdout } = await kneepoint(...words, '--help');
  expect(code).toBe(0);
  expect(stdout, words.join(' ')).toMatch(/^Examples?:\n +\$ kneepoint /m);
  const listed = /^Commands:\n((?: .*\n)+)/m.exec(stdout)?.[1] ?? '';
  const names = [...listed.matchAll(/^ {2}(?!help)([a-z-]+)/gm)].map((match) => match[1]!);
  return [
    words.join(' '),
    ...(await Promise.all(names.map((name) => commandsUnder([...words, name])))).flat(),
  ];
}

it('every --help has an example', async () => {
  expect(await commandsUnder([])).toEqual(expect.arrayContaining(['serve', 'what-if', 'demo']));
});

it('an unknown command exits 2 with one line', async () => {
  expect(await kneepoint('analyse')).toEqual({
    code: 2,
    stdout: '',
    stderr: "kneepoint: unknown command 'analyse' (Did you mean analyze?)\n",
  });
});

const run = (args: string[], options: object) =>
  spawnSync(process.execPath, [COMMAND, ...args], {
    encoding: 'utf8',
    timeout: 40_000,
    killSignal: 'SIGKILL',
    ...options,
  });

it
  .runIf(existsSync('/dev/full'))
  .each([['queue', 'M/M/1', '--arrival-rate', '1', '--service-time', '1ms', '--json'], ['--help']])(
  'output to a full device exits 2 with one line: %s',
  (...args) => {
    expect(run(args, { stdio: ['ignore', openSync('/dev/full', 'w'), 'pipe'] })).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/^kneepoint: standard output cannot be written.*no space.*\n$/),
    });
  },
);

it('an unusable TMPDIR exits 2 with one line that names it', () => {
  expect(run(['demo'], { env: { ...process.env, TMPDIR: '/no/such/folder' } })).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/^kneepoint: .*TMPDIR.*\n$/),
  });
});
