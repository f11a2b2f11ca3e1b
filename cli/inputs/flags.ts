import type { Command } from 'commander';
import { parseSeconds } from '../../shared/units.js';
import { parsedAs, repeated } from '../flags.js';
import { addImportFlags, type ImportFlags } from '../import-flags.js';

/** What `analyze` and `what-if` share. */
export interface InputFlags extends ImportFlags {
  agent?: string;
  dataDir?: string;
  service?: string;
  capacity?: string[];
  from?: string;
  to?: string;
  on?: string;
  window?: number;
  peak?: boolean;
}

/** Where the data is, and how to read it. */
export function addSourceFlags(command: Command): Command {
  command
    .argument('[file...]', 'captures, logs, load-test results, exports of metrics, sysstat output or tables')
    .option('--agent <url>', 'ask a running agent instead')
    .option('--data-dir <dir>', "read an agent's history instead")
    .option('--service <name>', 'one of the named services of a capture, a history or an agent')
    .option('--from <time>', 'leave out what is earlier: "2h ago", "last monday 9:00", 2026-03-09 (UTC)')
    .option('--to <time>', 'leave out what is later')
    .option('--on <day>', 'one day or week: "yesterday", "last monday", "last week"')
    .option(
      '--capacity <id=limit>',
      'a limit that the counters do not show: disk:sda=250MB/s, cpu=4',
      repeated,
    );
  return addImportFlags(command.optionsGroup('Reading files:')).optionsGroup('Options:');
}

/** Those, and which part of it is today's load. */
export function addInputFlags(command: Command): Command {
  return addSourceFlags(command)
    .option(
      '--window <time>',
      "the span at the end, or with --peak the busiest, that is today's load; without --peak a file is cut to it",
      parsedAs(parseSeconds, '--window'),
    )
    .option('--peak', "take the busiest 5 minutes as today's load, not the mean");
}
