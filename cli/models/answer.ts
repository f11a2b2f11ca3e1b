import type { Command } from 'commander';
import { InputError } from '../../shared/errors.js';
import { itemAt, zip } from '../../shared/lists.js';
import { parseSeconds } from '../../shared/units.js';
import { parsedAs } from '../flags.js';
import { renderSweep, type View } from '../terminal/models/view.js';
import { startProgress, type Progress } from '../terminal/progress.js';
import { printBlocks, printJson } from '../terminal/text.js';
import { checkPace, parseSweep, type Parameter } from './sweep.js';

/** A quick answer should not flash a bar. */
const PROGRESS_AFTER_MILLISECONDS = 500;
const DEFAULT_MAX_SWEEP_SECONDS = 300;

interface Question<Input, Result> {
  input: Input;
  solve(input: Input, onProgress: (doneRatio: number) => void): Result;
  view: View<Result>;
  /** For commands with `--sweep`. */
  parameter?(name: string): Parameter<Input>;
  reword?(error: InputError): InputError;
}

export function addJsonFlag(command: Command): Command {
  return command.option('--json', 'print the answer as JSON');
}

export function addSweepFlag(command: Command, names = 'a flag that takes one number'): Command {
  return command
    .option('--sweep <name=values>', `answer for FROM..TO[:STEP] or A,B,C of ${names}`)
    .option(
      '--max-sweep-time <time>',
      'refuse a sweep that would take longer (default: 5m)',
      parsedAs(parseSeconds, '--max-sweep-time'),
    );
}

/** Solves once, or for each value of `--sweep`, and prints the result as text or JSON. */
export function answer<Input, Result>(command: Command, question: Question<Input, Result>): void {
  const {
    json,
    sweep: sweepText,
    maxSweepTime = DEFAULT_MAX_SWEEP_SECONDS,
  } = command.opts<{ json?: boolean; sweep?: string; maxSweepTime?: number }>();
  const sweep =
    sweepText === undefined || !question.parameter ? null : parseSweep(sweepText, question.parameter);
  const inputs = sweep?.values.map((value) => sweep.apply(question.input, value)) ?? [question.input];
  const results = solveAll(inputs, question, sweep ? maxSweepTime : Infinity, (index) =>
    sweep ? ` (at ${sweep.name}=${sweep.values[index]})` : '',
  );
  if (sweep) {
    const points = zip(sweep.values, results).map(([value, result]) => ({ value, result }));
    if (json) printJson({ parameter: sweep.name, points });
    else printBlocks(...renderSweep(sweep.name, points, question.view));
  } else if (json) printJson(results[0]);
  else printBlocks(...question.view.blocks(itemAt(results, 0)));
}

function solveAll<Input, Result>(
  inputs: Input[],
  { solve, reword = (error) => error }: Question<Input, Result>,
  maxSeconds: number,
  placeOf: (index: number) => string,
): Result[] {
  const startedAt = performance.now();
  let progress: Progress | undefined;
  const results: Result[] = [];
  const report = (doneRatio: number): void => {
    const elapsedMilliseconds = performance.now() - startedAt;
    if (elapsedMilliseconds < PROGRESS_AFTER_MILLISECONDS) return;
    const ofAll = (results.length + doneRatio) / inputs.length;
    checkPace(elapsedMilliseconds / 1000, ofAll, maxSeconds);
    (progress ??= startProgress('Working')).update(ofAll);
  };
  try {
    for (const input of inputs) {
      report(0);
      results.push(solve(input, report));
    }
    return results;
  } catch (error) {
    if (!(error instanceof InputError) || error.message.startsWith('--sweep:')) throw error;
    throw new InputError(reword(error).message + placeOf(results.length), error.code);
  } finally {
    progress?.stop();
  }
}
