// Peaks from before the daemon ran. They have a file of their own, so that adding them needs no lock on the store.
import { mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { withEarlierPeaks } from '../../analyzer/forecast/outlook/daily-peaks.js';
import { InputError, messageOf } from '../../shared/errors.js';
import type { ThroughputPoint } from '../../shared/outlook.js';

const VERSION = 1;

const pathIn = (dataDir: string): string => join(dataDir, 'earlier-peaks.json');
const isPeak = (peak: ThroughputPoint | null): boolean =>
  Number.isFinite(peak?.time) && Number.isFinite(peak?.throughput);

/** None where there is no file. Throws an InputError for one that cannot be read. */
export function readEarlierPeaks(dataDir: string): ThroughputPoint[] {
  const path = pathIn(dataDir);
  try {
    const { version, peaks } = JSON.parse(readFileSync(path, 'utf8')) as {
      version?: number;
      peaks?: ThroughputPoint[];
    };
    if (version === VERSION && Array.isArray(peaks) && peaks.every(isPeak)) return peaks;
    throw new Error(`it is not a list of peaks of version ${VERSION}`);
  } catch (error) {
    if (['ENOENT', 'ENOTDIR'].includes((error as NodeJS.ErrnoException).code ?? '')) return [];
    throw new InputError(
      `${path} cannot be read (${messageOf(error)}): remove it, and import the peaks again`,
    );
  }
}

/** Adds to those already there, and replaces them on the same day. Returns the file's path. */
export function addEarlierPeaks(dataDir: string, added: readonly ThroughputPoint[]): string {
  const path = pathIn(dataDir);
  const peaks = withEarlierPeaks(added, readEarlierPeaks(dataDir));
  try {
    mkdirSync(dataDir, { recursive: true });
    writeFileSync(`${path}.new`, JSON.stringify({ version: VERSION, peaks }), { flush: true });
    renameSync(`${path}.new`, path);
  } catch (error) {
    throw new InputError(`--data-dir: ${path} cannot be written: ${messageOf(error)}`);
  }
  return path;
}
