import { basename } from 'node:path';
import { importFiles } from '../../importers/files/import-files.js';
import { fitScalability, type ScalabilityFit } from '../../analyzer/models/scalability/index.js';
import { parseCapacities } from '../../shared/capacity.js';
import { InputError } from '../../shared/errors.js';
import type { FileReading } from '../../shared/reading.js';
import { parseTimeRange, type TimeRange } from '../../shared/time-range.js';
import type { Warning } from '../../shared/warning.js';
import { importOptionsFromFlags } from '../import-flags.js';
import { CAPTURE } from './capture-format.js';
import type { InputFlags } from './flags.js';
import { agentSubject } from './from-agent.js';
import { intervalsSubject, type Series } from './from-intervals.js';
import { pickService, type Subject } from './subject.js';

/** What the arguments name: one service's data, that of several named ones, or the results of a load test. */
export type Data = { series: Series } | ServicesData | { loadTest: LoadTest };

export interface ServicesData {
  services: Series[];
  /** Those that belong to no one service. */
  warnings: Warning[];
  files?: FileReading[];
}

export type LoadTest = ScalabilityFit & { files: FileReading[] };

/** The files whole or, with none, the history in `--data-dir` between `--from` and `--to`. */
export async function readData(paths: string[], flags: InputFlags): Promise<Data> {
  if (paths.length === 0) {
    const { readHistory } = await import('./from-history.js');
    const stored = readHistory(flags, parseTimeRange(flags, Date.now() / 1000));
    return Array.isArray(stored) ? { services: stored, warnings: [] } : { series: stored };
  }
  const options = {
    ...importOptionsFromFlags(flags),
    capacities: parseCapacities(flags.capacity ?? []),
    service: flags.service,
  };
  const imported = await importFiles(paths, options, [CAPTURE]);
  const { warnings, files } = imported;
  if (imported.kind === 'load-test') {
    const fit = fitScalability(imported.points);
    return { loadTest: { ...fit, warnings: [...warnings, ...fit.warnings], files } };
  }
  if (imported.kind === 'services') {
    return {
      services: imported.services.map((service) => ({ ...service, isNarrowedByWindow: true })),
      warnings,
      files,
    };
  }
  const name = paths.map((path) => basename(path)).join(', ');
  return { series: { name, intervals: imported.intervals, warnings, files, isNarrowedByWindow: true } };
}

/** The one service of the data. */
export function onlySeries(data: Exclude<Data, { loadTest: LoadTest }>): Series {
  if ('series' in data) return data.series;
  const service = pickService(data.services);
  return { ...service, warnings: [...data.warnings, ...service.warnings], files: data.files };
}

/** Returns the range of time that they ask for. */
export function checkInputFlags(paths: string[], flags: InputFlags): TimeRange {
  const range = parseTimeRange(flags, Date.now() / 1000);
  if (flags.window === 0) throw new InputError('--window: give a length above 0, such as 5m');
  const sources = [paths[0], flags.agent, flags.dataDir].filter((source) => source !== undefined);
  if (sources.length > 1) throw new InputError('give only one of files, --agent and --data-dir');
  if (sources.length === 0 && range.from === undefined && range.to === undefined) {
    throw new InputError(
      'give files to read, --agent URL or --data-dir DIR; "kneepoint measure 1m" samples this host',
    );
  }
  return range;
}

/** One service to ask about, or the results of a load test. */
export async function openInput(
  paths: string[],
  flags: InputFlags,
): Promise<{ subject: Subject } | { loadTest: LoadTest }> {
  const range = checkInputFlags(paths, flags);
  if (flags.agent !== undefined) return { subject: agentSubject(flags.agent, range, flags) };
  const data = await readData(paths, flags);
  return 'loadTest' in data ? data : { subject: intervalsSubject(onlySeries(data), range, flags) };
}
