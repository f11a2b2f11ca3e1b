import { Command } from 'commander';
import { expect, it } from 'vitest';
import { define } from '../../../cli/commands/fleet.js';
import { matrixBody, mockServer } from '../../importers/prometheus/mock-server.js';
import { kneepoint } from '../../support/command.js';

it.each([
  [['--completions', 'rate(up[5m])'], '--completions: "rate(up[5m])" goes wrong at character 5'],
  [['--tier', '{role="db"}'], 'is not NAME=SELECTOR'],
  [['--tier', 'a=x', '--tier', 'a=y'], '"a" is given twice'],
  [['--tier', 'a=x', '--group-by', 'zone'], 'one or the other'],
  [['--host-label', 'a) or (b'], "is not a label's name"],
  [['--node-selector', 'up{a="b"}'], 'give labels alone'],
  [['--step', '500ms'], 'a whole number of seconds'],
  [['--concurrency', '0'], 'from 1 to 64'],
  [['--safe-share', '120%'], 'at most 100%'],
  [['--from', '2999-01-01'], 'leaves no time'],
  [['--csv', 'tiers'], 'name the tiers'],
  [['--apply-to', 'db'], 'give a change too'],
])('refuses %j before it asks the server anything', async (flags, message) => {
  const server = await mockServer((response) => response.end(matrixBody()));
  const command = new Command();
  define(command);
  await expect(command.parseAsync(['--prometheus', server.url, ...flags], { from: 'user' })).rejects.toThrow(
    message,
  );
  expect(server.calls).toEqual([]);
});

it('keeps a password in the address out of its output', async () => {
  const server = await mockServer((response) => response.writeHead(401).end('sesame is wrong'));
  const { code, stdout, stderr } = await kneepoint(
    'fleet',
    '--prometheus',
    server.url.replace('//', '//me:sesame@'),
  );
  expect({ code, stdout }).toEqual({ code: 2, stdout: '' });
  expect(stderr).toBe(
    `kneepoint: ${server.url} answered 401: [secret] is wrong; check the credentials and --tenant\n`,
  );
});
