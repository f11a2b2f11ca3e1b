#!/usr/bin/env node
import './v8-flags.js';
import { Command, CommanderError } from 'commander';
import { VERSION } from '../platform/version.js';
import { InputError } from '../shared/errors.js';
import { withExamples } from './flags.js';
import { printable } from './terminal/text.js';

type Loader = () => Promise<{ define(command: Command): void }>;

// Only the command that runs is loaded, which keeps the daemon small.
const COMMANDS: [name: string, summary: string, load: Loader][] = [
  ['serve', 'Run the daemon: metrics, API and page', () => import('./commands/serve.js')],
  ['measure', 'Sample this host once and print the analysis', () => import('./commands/measure.js')],
  ['discover', 'Find the services on this host', () => import('./commands/discover.js')],
  ['analyze', 'Analyze captures, history, sysstat, logs or tables', () => import('./commands/analyze.js')],
  ['what-if', 'Forecast another load or other hardware', () => import('./commands/what-if.js')],
  ['fleet', 'Analyze many hosts from what Prometheus holds', () => import('./commands/fleet.js')],
  ['queue', "Solve one queue in Kendall's notation", () => import('./commands/queue.js')],
  ['solve', 'Solve a queueing network', () => import('./commands/solve.js')],
  ['simulate', 'Simulate a queue or a network', () => import('./commands/simulate.js')],
  ['demo', 'Watch a small real service under varying load', () => import('./commands/demo.js')],
];

function printError(message: string): void {
  process.stderr.write(`kneepoint: ${printable(message.trim().replace(/\s*\n\s*/g, ' '))}\n`);
}

async function main(words: string[]): Promise<void> {
  const program = new Command('kneepoint')
    .description('Which resource stops this service first, at what request rate, and what if that changes?')
    .version(VERSION)
    .enablePositionalOptions()
    .exitOverride()
    .configureOutput({ outputError: (message) => printError(message.replace(/^error: /, '')) });
  withExamples(program, ['kneepoint demo', 'kneepoint serve --completions http://127.0.0.1/nginx_status']);

  const asked = words[0] === 'help' ? words[1] : words[0];
  for (const [name, summary, load] of COMMANDS) {
    const command = program.command(name).summary(summary).description(summary);
    if (name === asked) (await load()).define(command);
  }
  await program.parseAsync(words, { from: 'user' });
}

// A reader such as `head` may close the pipe early.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
  process.exit();
});

try {
  await main(process.argv.slice(2));
} catch (error) {
  if (error instanceof InputError) printError(error.message);
  else if (!(error instanceof CommanderError)) throw error;
  process.exitCode = error instanceof CommanderError && error.exitCode === 0 ? 0 : 2;
}
