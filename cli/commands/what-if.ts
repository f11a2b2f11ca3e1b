import type { Command } from 'commander';
import { predictScalability } from '../../analyzer/models/scalability/index.js';
import { InputError } from '../../shared/errors.js';
import { formatNumber, formatRate, formatSeconds } from '../../shared/format.js';
import type { WhatIfQuestion } from '../../shared/what-if.js';
import { withExamples } from '../flags.js';
import { addInputFlags, type InputFlags } from '../inputs/flags.js';
import { openInput, type LoadTest } from '../inputs/open.js';
import { addQuestionFlags, questionFromFlags } from '../question-flags.js';
import { renderReadings } from '../terminal/readings.js';
import { renderScalability } from '../terminal/scalability.js';
import { printBlocks, printJson, style } from '../terminal/text.js';
import { renderWhatIf } from '../terminal/what-if.js';

interface Flags extends InputFlags {
  json?: boolean;
}

function answerFromLoadTest(fit: LoadTest, question: WhatIfQuestion, { json }: Flags): void {
  const { users, thinkSeconds, ...others } = question;
  if (users === undefined || Object.keys(others).length > 0) {
    throw new InputError(
      'load-test results know no resources, and can answer only --users N, with the --think-time of the test',
    );
  }
  const answer = predictScalability(fit, { users, thinkSeconds });
  if (json) return printJson({ ...answer, files: fit.files });
  const { throughput, responseSeconds, warnings } = answer;
  const response = responseSeconds === null ? '' : `, answered in ${formatSeconds(responseSeconds)}`;
  const sentence = `${formatNumber(users)} users would get ${formatRate(throughput)}${response}.`;
  printBlocks(style.bold(sentence), renderScalability({ ...fit, warnings }), renderReadings(fit.files));
}

async function run(files: string[], flags: Flags): Promise<void> {
  const question = questionFromFlags(flags);
  const input = await openInput(files, flags);
  if ('loadTest' in input) return answerFromLoadTest(input.loadTest, question, flags);
  const answer = await input.subject.whatIf(question);
  const { files: readings } = input.subject;
  if (flags.json) printJson({ ...answer, files: readings });
  else printBlocks(renderWhatIf(answer), renderReadings(readings));
}

export function define(command: Command): void {
  addInputFlags(addQuestionFlags(command)).option('--json', 'print JSON').action(run);
  withExamples(command, [
    'kneepoint what-if shop.jsonl.gz --load-factor 2 --servers cpu=8',
    'kneepoint what-if shop.jsonl.gz --arrival-rate 300 --servers pool:gunicorn=8',
    'kneepoint what-if shop.jsonl.gz --users 500 --think-time 2s',
    'kneepoint what-if shop.jsonl.gz --arrival-rate 900 --target 200ms --percentile 95',
    'kneepoint what-if --agent 127.0.0.1:10117 --on "last monday" --peak --load-factor 3',
  ]);
}
