#!/usr/bin/env node
import './v8-flags.js';
import type { Command } from 'commander';
import { InputError } from '../shared/errors.js';

// Before the rest loads, or an early reload would end the daemon. It has yet to read its config, so none is due.
if (process.argv[2] === 'serve') process.on('SIGHUP', () => {});

const [{ Command: Program, CommanderError }, { VERSION }, { withExamples }, { printable }] =
  await Promise.all([
    import('commander'),
    import('../platform/version.js'),
    import('./flags.js'),
    import('./terminal/text.js'),
  ]);

/** Not 1, which `compare` and `serve --check` give as an answer. EX_SOFTWARE of sysexits.h. */
const EXIT_FAULT_OF_OURS = 70;

type Loader = () => Promise<{ define(command: Command): void }>;

// Only the command that runs is loaded, which keeps the daemon small.
const COMMANDS: [name: string, summary: string, load: Loader][] = [
  ['serve', 'Run the daemon: metrics, API and page', () => import('./commands/serve.js')],
  ['measure', 'Sample this host once and print the analysis', () => import('./commands/measure.js')],
  ['discover', 'Find the services on this host', () => import('./commands/discover.js')],
  ['analyze', 'Analyze captures, history, sysstat, logs or tables', () => import('./commands/analyze.js')],
  ['what-if', 'Forecast another load or other hardware', () => import('./commands/what-if.js')],
  ['fleet', 'Analyze many hosts from what Prometheus holds', () => import('./commands/fleet.js')],
  [
    'workloads',
    'Analyze Kubernetes workloads and their autoscalers',
    () => import('./commands/workloads.js'),
  ],
  ['compare', 'Tell whether a release changed the capacity', () => import('./commands/compare.js')],
  [
    'import-peaks',
    "Give the daemon's outlook earlier daily peaks",
    () => import('./commands/import-peaks.js'),
  ],
  ['queue', "Solve one queue in Kendall's notation", () => import('./commands/queue.js')],
  ['solve', 'Solve a queueing network', () => import('./commands/solve.js')],
  ['simulate', 'Simulate a queue or a network', () => import('./commands/simulate.js')],
  ['demo', 'Watch a small real service under varying load', () => import('./commands/demo.js')],
];

function printError(message: string): void {
  process.stderr.write(`kneepoint: ${printable(message.trim().replace(/\s*\n\s*/g, ' '))}\n`);
}

async function main(words: string[]): Promise<void> {
  const program = new Program('kneepoint')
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

/** A failed system call is the fault of a disk or a folder, and gets one line as bad input does. */
function reportFailure(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
  const { syscall, message } = (error ?? {}) as NodeJS.ErrnoException;
  if (!(error instanceof InputError) && !syscall) {
    console.error(error);
    return EXIT_FAULT_OF_OURS;
  }
  printError(syscall === 'mkdtemp' ? `set TMPDIR to a folder that can be written (${message})` : message);
  return 2;
}

process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  // A reader such as `head` may close the pipe early.
  if (error.code === 'EPIPE') process.exit();
  printError(`standard output cannot be written (${error.message})`);
  process.exit(2);
});
// There is nowhere left to report it, and the exit status still tells.
process.stderr.on('error', () => {});

try {
  await main(process.argv.slice(2));
} catch (error) {
  // At once, since a command that failed halfway may have left a child or a socket open.
  const status = reportFailure(error);
  if (status !== 0) process.exit(status);
}
