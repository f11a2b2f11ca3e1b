import { basename } from 'node:path';
import { periodsCountedAsAt, withComparableCounts } from '../../agent/history/counting-periods.js';
import { importFiles } from '../../importers/files/import-files.js';
import { fitScalability, type ScalabilityFit } from '../../analyzer/models/scalability/index.js';
import { DEFAULT_WINDOW_SECONDS } from '../../shared/analysis.js';
import { parseCapacities } from '../../shared/capacity.js';
import { InputError } from '../../shared/errors.js';
import { parseTimeRange, type TimeRange } from '../../shared/time-range.js';
import type { Warning } from '../../shared/warning.js';
import { importOptionsFromFlags } from '../import-flags.js';
import { CAPTURE } from './capture-format.js';
import type { InputFlags } from './flags.js';
import { agentSubject } from './from-agent.js';
import { intervalsSubject, type Series } from './from-intervals.js';
import type { Subject } from './subject.js';

async function readStored(dataDir: string | undefined, range: TimeRange): Promise<Series> {
  const { defaultDataDir } = await import('../../agent/history/data-dir.js');
  const { streamHistory } = await import('../../agent/history/read-history.js');
  const name = dataDir ?? defaultDataDir();
  const warnings = new Set<Warning>();
  const periods = periodsCountedAsAt(name, range.to ?? Infinity);
  const intervals = [...withComparableCounts(streamHistory(name, range), periods, warnings)];
  if (intervals.length === 0) throw new InputError(`${name} holds no history for that time`);
  // The mean of months is nobody's load today.
  return {
    name,
    intervals,
    warnings: [...warnings],
    presentSeconds: range.from === undefined ? DEFAULT_WINDOW_SECONDS : undefined,
  };
}

/** What the arguments name: a service's data, or the results of a load test. */
export async function openInput(
  files: string[],
  flags: InputFlags,
): Promise<{ subject: Subject } | { loadTest: ScalabilityFit }> {
  const range = parseTimeRange(flags, Date.now() / 1000);
  const capacities = parseCapacities(flags.capacity ?? []);
  if (flags.window === 0) throw new InputError('--window: give a length above 0, such as 5m');
  const sources = [files[0], flags.agent, flags.dataDir].filter((source) => source !== undefined);
  if (sources.length > 1) throw new InputError('give only one of files, --agent and --data-dir');
  if (sources.length === 0 && range.from === undefined && range.to === undefined) {
    throw new InputError(
      'give files to read, --agent URL or --data-dir DIR; "kneepoint measure 1m" samples this host',
    );
  }

  if (flags.agent !== undefined) return { subject: agentSubject(flags.agent, range, flags) };
  if (files.length === 0)
    return { subject: intervalsSubject(await readStored(flags.dataDir, range), range, flags, capacities) };

  const imported = await importFiles(files, { ...importOptionsFromFlags(flags), capacities }, [CAPTURE]);
  if (imported.kind === 'load-test') {
    const fit = fitScalability(imported.points);
    return { loadTest: { ...fit, warnings: [...imported.warnings, ...fit.warnings] } };
  }
  const name = files.map((file) => basename(file)).join(', ');
  return {
    subject: intervalsSubject({ name, ...imported, isNarrowedByWindow: true }, range, flags, capacities),
  };
}
