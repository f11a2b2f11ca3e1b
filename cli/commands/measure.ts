import type { Command } from 'commander';
import { SAMPLING_OPTIONS } from '../../agent/config/options.js';
import { hasNamedServices } from '../../agent/config/services.js';
import { settingsWith, type Settings } from '../../agent/config/settings.js';
import { secondsBetween } from '../../agent/config/values.js';
import { intervalFor, measure, type Measurement } from '../../agent/daemon/measurement.js';
import { analyze } from '../../analyzer/forecast/analysis/analyze.js';
import { servicesReport } from '../../analyzer/forecast/services/services-report.js';
import { formatSeconds } from '../../shared/format.js';
import { DAY_SECONDS } from '../../shared/units.js';
import { withExamples } from '../flags.js';
import { addSettingFlags } from '../setting-flags.js';
import { renderAnalysis } from '../terminal/analysis.js';
import { whileTimePasses } from '../terminal/progress.js';
import { renderServices } from '../terminal/services.js';
import { printBlocks, printJson, wrap } from '../terminal/text.js';

/** Every interval stays in memory; for longer, there is `serve` and its history. */
const MAX_SECONDS = 7 * DAY_SECONDS;
const STOP_SIGNALS = ['SIGINT', 'SIGTERM'];

async function measureWithProgress(
  settings: Settings,
  durationSeconds: number,
  capturePath?: string,
): Promise<Measurement> {
  const stop = new AbortController();
  const abort = (): void => stop.abort();
  for (const signal of STOP_SIGNALS) process.once(signal, abort);
  const label = `Measuring for ${formatSeconds(durationSeconds)}; Ctrl-C ends early`;
  try {
    return await whileTimePasses(
      label,
      durationSeconds,
      measure(settings, { durationSeconds, capturePath, signal: stop.signal }),
    );
  } finally {
    for (const signal of STOP_SIGNALS) process.off(signal, abort);
  }
}

export function define(command: Command): void {
  command.argument('<duration>', 'how long to sample, such as 30s or 10m');
  const readGiven = addSettingFlags(command, SAMPLING_OPTIONS);
  command
    .option('--out <capture>', 'keep a capture for `analyze` and `what-if`; a name ending in .gz is gzipped')
    .option('--json', 'print the analysis as JSON')
    .action(async (duration: string, { out, json }: { out?: string; json?: boolean }) => {
      const durationSeconds = secondsBetween({ text: duration, place: 'duration' }, 0.2, MAX_SECONDS);
      const given = await readGiven();
      const settings = settingsWith({ intervalSeconds: intervalFor(durationSeconds), ...given });
      const measured = await measureWithProgress(settings, durationSeconds, out);
      const services = measured.services.map(({ name, intervals, warnings, settings: { capacities } }) => {
        const found = analyze(intervals, { capacities, windowSeconds: given.windowSeconds });
        return { name, intervals, analysis: { ...found, warnings: [...warnings, ...found.warnings] } };
      });
      const unnamed = hasNamedServices(settings) ? undefined : services[0]?.analysis;
      const report = servicesReport(services, measured.warnings);
      if (json) return printJson(unnamed ?? report);
      const kept = out && services.length > 0 && wrap(`The capture is in ${out}.`);
      printBlocks(unnamed ? renderAnalysis(unnamed) : renderServices(report), kept);
    });
  withExamples(command, [
    'kneepoint measure 1m --discover',
    'kneepoint measure 1m --service unit:nginx --completions http://127.0.0.1/nginx_status',
    'kneepoint measure 10m --completions log:/var/log/nginx/access.log --out busy-hour.jsonl.gz',
  ]);
}
