import { expect, it } from 'vitest';
import { kneepoint } from '../support/command.js';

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
