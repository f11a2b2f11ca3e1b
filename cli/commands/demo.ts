import type { Command } from 'commander';
import { LOAD_TEST_SECONDS, startDemo } from '../demo/demo.js';
import type { Estimate } from '../../shared/analysis.js';
import { InputError } from '../../shared/errors.js';
import { formatPercent, formatRate, formatSeconds } from '../../shared/format.js';
import { HOUR_SECONDS, parseSeconds } from '../../shared/units.js';
import { parsedAs, withExamples } from '../flags.js';
import { renderAnalysis } from '../terminal/analysis.js';
import { whileTimePasses } from '../terminal/progress.js';
import { printBlocks, printJson, style, wrap } from '../terminal/text.js';

interface Flags {
  duration: number;
  keep?: number;
  verify?: boolean;
  json?: boolean;
}

interface Verification {
  measuredThroughput: number;
  /** The forecast over the measured maximum, less 1. */
  errorRatio: number | null;
  withinInterval: boolean | null;
}

const MIN_SECONDS = 5;
const MAX_SECONDS = HOUR_SECONDS;

function verify(forecast: Estimate | null, measuredThroughput: number): Verification {
  return {
    measuredThroughput,
    errorRatio: forecast && forecast.estimate / measuredThroughput - 1,
    withinInterval: forecast && forecast.low <= measuredThroughput && measuredThroughput <= forecast.high,
  };
}

function renderVerification(
  forecast: Estimate | null,
  { measuredThroughput, errorRatio, withinInterval }: Verification,
): string {
  const measured = `Measured maximum ${formatRate(measuredThroughput)}.`;
  if (!forecast || errorRatio === null) return `${measured} There was no forecast to compare.`;
  const miss = `${formatPercent(Math.abs(errorRatio))} ${errorRatio < 0 ? 'low' : 'high'}`;
  const held = withinInterval ? 'held' : 'missed';
  return style.bold(
    wrap(
      `Forecast ${formatRate(forecast.estimate)}. ${measured} The forecast was ${miss}, and its interval ${held} the truth.`,
    ),
  );
}

function parseDuration(text: string, flag: string): number {
  const seconds = parseSeconds(text, flag);
  if (seconds < MIN_SECONDS || seconds > MAX_SECONDS)
    throw new InputError(`${flag}: give a time from 5s to 1h`);
  return seconds;
}

async function run({ duration, keep, verify: verifies, json }: Flags): Promise<void> {
  const stopped = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => stopped.abort());
  const demo = await startDemo(stopped.signal);
  try {
    process.stderr.write(
      `Watching a small service under light load for ${formatSeconds(duration)}. Its page: ${demo.url}\n`,
    );
    await whileTimePasses('Light load', duration, demo.varyLoad(duration));
    const analysis = demo.analysis();
    const forecast = analysis.saturationThroughput;
    if (!json) printBlocks(`\n${renderAnalysis(analysis)}`);

    let verification: Verification | undefined;
    if (verifies && !stopped.signal.aborted) {
      const measured = await whileTimePasses('Load test', LOAD_TEST_SECONDS, demo.loadTest());
      if (!stopped.signal.aborted) verification = verify(forecast, measured);
    }
    if (json) printJson({ ...analysis, verification });
    else if (verification) printBlocks(`\n${renderVerification(forecast, verification)}`);

    if (keep) {
      process.stderr.write(`\nThe page stays at ${demo.url} for ${formatSeconds(keep)}, or until Ctrl-C.\n`);
      await demo.varyLoad(keep);
    }
  } finally {
    await demo.stop();
  }
}

export function define(command: Command): void {
  command
    .option('--verify', 'then load-test the service, and compare the forecast with its real maximum')
    .option(
      '--duration <time>',
      'how long to watch before the forecast, in seconds or as 2m',
      parsedAs(parseDuration, '--duration'),
      40,
    )
    .option(
      '--keep <time>',
      'go on for this long afterwards, to explore the page',
      parsedAs(parseDuration, '--keep'),
    )
    .option('--json', 'print JSON')
    .action(run);
  withExamples(command, ['kneepoint demo --verify', 'kneepoint demo --keep 10m']);
}
