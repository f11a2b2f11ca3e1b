import { looksLikeCapture, replayCapture } from '../../agent/sampling/replay.js';
import { applyCapacities } from '../../analyzer/forecast/analysis/capacities.js';
import type { Input } from '../../importers/files/input/input.js';
import type { ImportOptions } from '../../importers/files/input/options.js';
import type { Format } from '../../importers/files/read-source.js';
import type { Recording } from '../../importers/files/input/source.js';
import { InputError } from '../../shared/errors.js';

async function readCapture(input: Input, options: ImportOptions): Promise<Recording> {
  const kept = await input.keep();
  const renamed = (message: string): string => message.replaceAll(kept, input.path);
  const replay = await replayCapture(kept, { capacities: options.capacities ?? {} }).catch(
    (error: unknown) => {
      throw error instanceof InputError ? new InputError(renamed(error.message), error.code) : error;
    },
  );
  // The replay has its own word for a file that is cut short.
  if (kept === input.path) input.warnings.length = 0;
  input.warnings.push(...replay.warnings.map(({ code, message }) => ({ code, message: renamed(message) })));
  // Limits declared for the recording are known only here.
  const intervals = replay.intervals.map((interval) => applyCapacities(interval, replay.capacities));
  return { kind: 'recording', path: input.path, timing: { clock: 'absolute' }, intervals };
}

const startsAsCapture = ([firstLine = '']: readonly string[]): boolean => looksLikeCapture(firstLine);

/** A capture is replayed by the daemon's collectors, which the importers do not know. */
export const CAPTURE: Format = [startsAsCapture, readCapture];
