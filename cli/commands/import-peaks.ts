import type { Command } from 'commander';
import { defaultDataDir, serviceDataDir } from '../../agent/history/data-dir.js';
import { addEarlierPeaks } from '../../agent/history/earlier-peaks.js';
import { throughputsOf } from '../../analyzer/forecast/intervals/throughputs.js';
import { formatDay } from '../../analyzer/forecast/outlook/format.js';
import { outlook } from '../../analyzer/forecast/outlook/index.js';
import { readDailyPeaks } from '../../importers/prometheus/daily-peaks.js';
import { parseSelector } from '../../importers/prometheus/promql.js';
import { InputError } from '../../shared/errors.js';
import { formatRate } from '../../shared/format.js';
import { PEAK_HISTORY_SECONDS, type ThroughputPoint } from '../../shared/outlook.js';
import { isInRange, parseTimeRange, type TimeRange } from '../../shared/time-range.js';
import { withExamples } from '../flags.js';
import { addImportFlags } from '../import-flags.js';
import type { InputFlags } from '../inputs/flags.js';
import { onlySeries, readData } from '../inputs/open.js';
import { addServerFlags, withClient, type ServerFlags } from '../prometheus-flags.js';
import { renderReadings } from '../terminal/readings.js';
import { printBlocks, printJson, renderWarnings, wrap } from '../terminal/text.js';

type Flags = InputFlags &
  Omit<ServerFlags, 'prometheus'> & { prometheus?: string; completions?: string; json?: boolean };

async function fromPrometheus(prometheus: string, flags: Flags, range: Required<TimeRange>) {
  if (flags.completions === undefined)
    throw new InputError("--completions: give this service's request counter");
  const selector = parseSelector(flags.completions, '--completions');
  const peaks = await withClient({ ...flags, prometheus }, (client) =>
    readDailyPeaks(client, selector, range),
  );
  return { peaks, warnings: [], files: undefined };
}

async function fromFiles(paths: string[], flags: Flags, range: Required<TimeRange>) {
  const data = await readData(paths, { ...flags, service: undefined });
  if ('loadTest' in data)
    throw new InputError(`${paths.join(', ')} holds the results of a load test, and no times`);
  const { intervals, warnings, files } = onlySeries(data);
  const points = throughputsOf(intervals).filter(({ time }) => isInRange(time, range));
  const time = points.at(-1)?.time ?? range.to;
  const found = outlook(points, { saturation: null, time });
  const coarse = found.warnings.filter(({ code }) => code === 'outlook-coarse-history');
  return { peaks: found.dailyPeaks, warnings: [...warnings, ...coarse], files };
}

async function run(paths: string[], flags: Flags): Promise<void> {
  const { prometheus, service, dataDir = defaultDataDir() } = flags;
  if (paths.length > 0 === (prometheus !== undefined))
    throw new InputError('give either files or --prometheus URL');
  const now = Date.now() / 1000;
  const range = { from: now - PEAK_HISTORY_SECONDS, to: now, ...parseTimeRange(flags, now) };
  const { peaks, warnings, files } = await (prometheus === undefined
    ? fromFiles(paths, flags, range)
    : fromPrometheus(prometheus, flags, range));
  const [first, last]: (ThroughputPoint | undefined)[] = [peaks[0], peaks.at(-1)];
  if (!first || !last) {
    throw new InputError(
      `no requests were found from ${formatDay(range.from)} to ${formatDay(range.to)}`,
      'no-data',
    );
  }
  const path = addEarlierPeaks(service === undefined ? dataDir : serviceDataDir(dataDir, service), peaks);
  if (flags.json) return printJson({ path, peaks, warnings, files });
  printBlocks(
    wrap(
      `Added ${peaks.length} daily peaks, from ${formatDay(first.time)} to ${formatDay(last.time)}, to ${path}. The last is ${formatRate(last.throughput)}: check that it counts what the daemon counts. A running daemon takes them within six hours, or on SIGHUP.`,
    ),
    renderWarnings(warnings),
    renderReadings(files),
  );
}

export function define(command: Command): void {
  command
    .argument('[file...]', 'logs, or a time series of throughput, daily or finer')
    .option('--data-dir <dir>', "the daemon's history")
    .option('--service <name>', 'one of its named services')
    .option('--completions <selector>', "with --prometheus: this service's request counter on this host")
    .option('--from <time>', 'the start (default: five years ago)')
    .option('--to <time>', 'the end (default: now)')
    .option('--json', 'print JSON');
  addServerFlags(addImportFlags(command.optionsGroup('Reading files:')), false).action(run);
  withExamples(command, [
    'kneepoint import-peaks daily-peaks.csv',
    `kneepoint import-peaks --prometheus http://localhost:9090 --completions 'http_requests_total{instance="web1:80"}'`,
  ]);
}
