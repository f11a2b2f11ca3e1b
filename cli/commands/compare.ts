import type { Command } from 'commander';
import { parseTolerance } from '../../shared/comparison.js';
import { parsedAs, withExamples } from '../flags.js';
import { addSourceFlags } from '../inputs/flags.js';
import { compareFromFlags, type CompareFlags } from '../inputs/releases.js';
import { renderComparison } from '../terminal/comparison.js';
import { renderReadings } from '../terminal/readings.js';
import { printBlocks, printJson } from '../terminal/text.js';
import { addWorkloadFlags } from '../workloads/flags.js';

async function run(paths: string[], flags: CompareFlags & { json?: boolean }): Promise<void> {
  const comparison = await compareFromFlags(paths, flags);
  if (flags.json) printJson(comparison);
  else printBlocks(...renderComparison(comparison), renderReadings(comparison.files));
  if (comparison.verdict === 'worse') process.exitCode = 1;
}

export function define(command: Command): void {
  addSourceFlags(command)
    .option('--at <time>', 'the time of the release, which splits one record')
    .option(
      '--tolerance <ratio>',
      'the change that does not matter (default: 10%)',
      parsedAs(parseTolerance, '--tolerance'),
    )
    .option('--json', 'print JSON');
  addWorkloadFlags(command, { isRequired: false }).action(run);
  withExamples(command, [
    'kneepoint compare before.jsonl.gz after.jsonl.gz',
    'kneepoint compare sar-old.txt,old.log sar-new.txt,new.log',
    'kneepoint compare --agent 127.0.0.1:10117 --at "2h ago"',
    'kneepoint compare --prometheus http://localhost:9090 --namespace shop --workload checkout',
  ]);
}
