import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { expectClose } from '../../support/close.js';
import { kneepoint, kneepointJson, scratchFolder } from '../../support/command.js';

const folder = scratchFolder();
const words = (line: string) => line.split(' ').map((word) => word.replaceAll("'", ''));

describe("the manual's examples", () => {
  const manual = ['models', 'networks', 'simulation']
    .map((page) => readFileSync(`docs/reference/${page}.md`, 'utf8'))
    .join('');
  const examples = [...manual.matchAll(/^\$ kneepoint (.*)\n([^`]*)```/gm)].map(([, line, shown]) => [
    line,
    shown,
  ]);

  it('cover every command', () => {
    for (const command of ['size', 'lines', 'birth-death', 'paging', 'laws', 'chain', 'trace']) {
      expect(
        examples.some(([line]) => words(line)[1] === command),
        command,
      ).toBe(true);
    }
  });

  it.each(examples)('kneepoint %s', async (line, shown) => {
    const { code, stdout } = await kneepoint(...words(line));
    expect(code).toBe(0);
    for (const excerpt of shown.split('...\n')) expect(stdout).toContain(excerpt);
  });
});

describe('with --json', () => {
  it('a queue takes units, and an overload is an answer', async () => {
    const { parameter, points } = await kneepointJson(
      ...words('queue M/M/m --arrival-rate 48/min --service-time 2s --sweep servers=1,4'),
    );
    expect(parameter).toBe('servers');
    expect(points).toMatchObject([
      { value: 1, result: { stable: false, responseSeconds: null } },
      { value: 4, result: { stable: true, utilization: 0.4 } },
    ]);
  });

  it('a network gives the probability of a state', async () => {
    const path = folder.write(
      'ring.yaml',
      'classes: {job: {population: 2}}\nstations: {a/b: {demand: 2}, c: {demand: 3}}',
    );
    expectClose((await kneepointJson('solve', path, '--state', 'a/b=1,c/job=1')).stateProbability, 6 / 19);
  });

  it('a simulation takes measured service times', async () => {
    const path = folder.write('times.txt', '250ms\n250ms\n');
    const result = await kneepointJson(
      ...words('simulate D/G/1 --arrival-rate 2 --jobs 3000 --seed 5 --service-samples'),
      path,
    );
    expect(result).toMatchObject({ seed: 5, measuredJobs: 3000, responseSeconds: { estimate: 0.25 } });
  });
});

it("does not pass a name's control codes to the terminal", async () => {
  const name = '\u001b[31mred';
  const model = {
    classes: [{ name, arrivalRate: 1 }],
    stations: [{ name, speeds: [1, 2], demandSeconds: 0.5 }],
  };
  const { stdout } = await kneepoint('solve', folder.write('names.json', JSON.stringify(model)));
  expect(stdout).toContain('[31mred');
  expect(stdout).not.toContain('\u001b');
});

it.each([
  ['queue M/M/1 --service-time 1', '--arrival-rate: is missing'],
  ['queue M/D/2/5 --arrival-rate 1 --service-time 1', 'kneepoint simulate'],
  ['queue M/D/2/3 --arrival-rate 1 --service-time 1 --sweep servers=3..2', '(at servers=2)'],
  ['solve examples/failover-chain.yaml', 'failover-chain.yaml: "transitions" is not a known key'],
  ['simulate examples/mixed.json --servers 2', '--servers: it goes with a notation'],
])('refuses `%s` in one line', async (line, message) => {
  const { code, stdout, stderr } = await kneepoint(...words(line), '--json');
  expect({ code, stdout }).toEqual({ code: 2, stdout: '' });
  expect(stderr).toMatch(/^kneepoint: .*\n$/);
  expect(stderr).toContain(message);
});
