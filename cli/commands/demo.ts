import type { Command } from 'commander';
import { whatIf } from '../../analyzer/forecast/what-if/what-if.js';
import type { Estimate } from '../../shared/analysis.js';
import { InputError } from '../../shared/errors.js';
import { formatPercent, formatRate, formatSeconds } from '../../shared/format.js';
import { HOUR_SECONDS, parseSeconds } from '../../shared/units.js';
import { LOAD_TEST_SECONDS, startDemo } from '../demo/demo.js';
import { parsedAs, withExamples } from '../flags.js';
import { renderAnalysis } from '../terminal/analysis.js';
import { whileTimePasses } from '../terminal/progress.js';
import { printBlocks, printJson, style, wrap } from '../terminal/text.js';
import { renderWhatIf } from '../terminal/what-if.js';

interface Flags {
  duration: number;
  keep?: number;
  pool?: boolean;
  verify?: boolean;
  json?: boolean;
}

interface Verification {
  measuredThroughput: number;
  /** The forecast over the measured maximum, less 1. */
  errorRatio: number | null;
  withinInterval: boolean | null;
}

const POOL_SERVERS = { first: 4, grown: 8 };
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

async function run({ duration, keep, pool, verify: verifies, json }: Flags): Promise<void> {
  const stopped = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => stopped.abort());
  const demo = await startDemo(stopped.signal, pool ? POOL_SERVERS.first : undefined);
  try {
    process.stderr.write(
      `Watching a small service under light load for ${formatSeconds(duration)}. Its page: ${demo.url}\n`,
    );
    await whileTimePasses('Light load', duration, demo.varyLoad(duration));
    const analysis = demo.analysis();
    const show = (text: string): void => {
      if (!json) printBlocks(`\n${text}`);
    };
    const check = async (forecast: Estimate | null): Promise<Verification | undefined> => {
      if (!verifies || stopped.signal.aborted) return undefined;
      const measured = await whileTimePasses('Load test', LOAD_TEST_SECONDS, demo.loadTest());
      if (stopped.signal.aborted) return undefined;
      const verification = verify(forecast, measured);
      show(renderVerification(forecast, verification));
      return verification;
    };
    show(renderAnalysis(analysis));
    const verification = await check(analysis.saturationThroughput);

    const resource = analysis.resources.find(({ kind }) => kind === 'pool')?.id;
    let grown;
    if (resource && pool) {
      const servers = POOL_SERVERS.grown;
      const answer = whatIf(analysis, { changes: [{ resource, servers }] });
      show(`What if it had ${servers} connections (what-if --servers ${resource}=${servers})?`);
      show(renderWhatIf(answer));
      await demo.resizePool(servers);
      grown = { ...answer, verification: await check(answer.saturationThroughput) };
      await demo.resizePool(POOL_SERVERS.first);
    }
    if (json) printJson({ ...analysis, verification, grown });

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
    .option('--pool', 'a service that a connection pool limits, and what a larger pool would do')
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
  withExamples(command, [
    'kneepoint demo --verify',
    'kneepoint demo --pool --verify',
    'kneepoint demo --keep 10m',
  ]);
}
