import type { Command } from 'commander';
import { parseSafeShare } from '../../agent/config/values.js';
import { InputError } from '../../shared/errors.js';
import { parsedAs, withExamples } from '../flags.js';
import { addInputFlags, type InputFlags } from '../inputs/flags.js';
import { openInput } from '../inputs/open.js';
import { renderAnalysis } from '../terminal/analysis.js';
import { renderOutlook } from '../terminal/outlook.js';
import { renderScalability } from '../terminal/scalability.js';
import { printBlocks, printJson } from '../terminal/text.js';
import { writeReport } from '../write-report.js';

interface Flags extends InputFlags {
  safeShare?: number;
  html?: string;
  json?: boolean;
}

async function run(files: string[], flags: Flags): Promise<void> {
  const input = await openInput(files, flags);
  if ('loadTest' in input) {
    if (flags.html) throw new InputError('--html: load-test results have no resources for the page to show');
    return flags.json ? printJson(input.loadTest) : printBlocks(renderScalability(input.loadTest));
  }

  const { subject } = input;
  const analysis = await subject.analysis();
  const outlook = await subject.outlook(flags.safeShare);
  if (flags.html) {
    const view = { name: subject.name, analysis, outlook, history: await subject.history() };
    await writeReport(flags.html, { title: subject.name, views: [view] });
  }
  if (flags.json) printJson({ ...analysis, ...(outlook && { outlook }) });
  else printBlocks(renderAnalysis(analysis), outlook && renderOutlook(outlook));
}

export function define(command: Command): void {
  addInputFlags(command)
    .option(
      '--safe-share <ratio>',
      'the share of saturation that the outlook also dates (default: 80%)',
      parsedAs(parseSafeShare, '--safe-share'),
    )
    .option('--html <file>', 'also write the page as one self-contained file')
    .option('--json', 'print JSON')
    .action(run);
  withExamples(command, [
    'kneepoint analyze shop.jsonl.gz --html review.html',
    'kneepoint analyze measurements.csv --period 1h',
    'kneepoint analyze sar.txt access.log.gz',
    'kneepoint analyze --agent 127.0.0.1:10117 --on yesterday --peak',
  ]);
}
