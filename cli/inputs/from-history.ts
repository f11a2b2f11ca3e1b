import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { periodsCountedAsAt, withComparableCounts } from '../../agent/history/counting-periods.js';
import { DEFAULT_SERVICE, defaultDataDir, serviceDataDir } from '../../agent/history/data-dir.js';
import { outlookRecord } from '../../agent/history/outlook-record.js';
import { streamHistory } from '../../agent/history/read-history.js';
import { storePath } from '../../agent/history/schema.js';
import { DEFAULT_WINDOW_SECONDS } from '../../shared/analysis.js';
import { InputError } from '../../shared/errors.js';
import type { TimeRange } from '../../shared/time-range.js';
import type { Warning } from '../../shared/warning.js';
import type { InputFlags } from './flags.js';
import type { Series } from './from-intervals.js';
import { pickService } from './subject.js';

function readSeries(name: string, dataDir: string, range: TimeRange): Series {
  const warnings = new Set<Warning>();
  const comparable = periodsCountedAsAt(dataDir, range.to ?? Infinity);
  const intervals = [...withComparableCounts(streamHistory(dataDir, range), comparable, warnings)];
  return {
    name,
    intervals,
    warnings: [...warnings],
    // The mean of months is nobody's load today.
    presentSeconds: range.from === undefined ? DEFAULT_WINDOW_SECONDS : undefined,
    longRecord: (throughputs, bottleneckId) =>
      outlookRecord(throughputs, { dataDir, comparable, bottleneckId }),
  };
}

/** The named services that have a history there, and the unnamed one beside them if it has. */
function servicesIn(dataDir: string): { name: string }[] {
  let folders: string[];
  try {
    folders = readdirSync(join(dataDir, 'services')).map(decodeURIComponent);
  } catch {
    return [];
  }
  const names = [...folders, DEFAULT_SERVICE].filter((name) =>
    existsSync(storePath(serviceDataDir(dataDir, name))),
  );
  return names.some((name) => name !== DEFAULT_SERVICE) ? names.map((name) => ({ name })) : [];
}

/** What a daemon stored: one service, or all of the named ones. */
export function readHistory(
  { dataDir = defaultDataDir(), service }: InputFlags,
  range: TimeRange,
): Series | Series[] {
  const named = servicesIn(dataDir);
  const read = ({ name }: { name: string }): Series => readSeries(name, serviceDataDir(dataDir, name), range);
  const isOne = service !== undefined || named.length === 0;
  const all =
    service !== undefined
      ? [read(pickService(named.length > 0 ? named : [{ name: DEFAULT_SERVICE }], service))]
      : isOne
        ? [readSeries(dataDir, dataDir, range)]
        : named.map(read);
  const held = all.filter(({ intervals }) => intervals.length > 0);
  if (!held[0]) throw new InputError(`${dataDir} holds no history for that time`);
  return isOne ? held[0] : held;
}
