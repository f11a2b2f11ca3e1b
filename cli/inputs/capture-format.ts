import { looksLikeCapture, replayCapture, type ServiceReplay } from '../../agent/sampling/replay.js';
import { applyCapacities } from '../../analyzer/forecast/analysis/capacities.js';
import type { Input } from '../../importers/files/input/input.js';
import type { ImportOptions } from '../../importers/files/input/options.js';
import type { Format } from '../../importers/files/read-source.js';
import { type Source } from '../../importers/files/input/source.js';
import { InputError } from '../../shared/errors.js';
import type { Interval } from '../../shared/interval.js';
import type { Warning } from '../../shared/warning.js';
import { pickService } from './subject.js';

async function readCapture(input: Input, options: ImportOptions): Promise<Source> {
  const { path } = input;
  const kept = await input.keep();
  const renamed = (message: string): string => message.replaceAll(kept, path);
  const replay = await replayCapture(kept, { capacities: options.capacities ?? {} }).catch(
    (error: unknown) => {
      throw error instanceof InputError ? new InputError(renamed(error.message), error.code) : error;
    },
  );
  const seriesOf = ({
    intervals,
    warnings,
    capacities,
  }: ServiceReplay): { intervals: Interval[]; warnings: Warning[] } => ({
    // Limits declared for the recording are known only here.
    intervals: intervals.map((interval) => applyCapacities(interval, capacities)),
    warnings: warnings.map(({ code, message }) => ({ code, message: renamed(message) })),
  });
  // The replay has its own word for a file that is cut short.
  if (kept === path) input.warnings.length = 0;
  let series = seriesOf(replay);
  input.warnings.push(...series.warnings);
  if (replay.services) {
    if (options.service === undefined) {
      return {
        kind: 'services',
        path,
        services: replay.services.map((service) => ({ name: service.name, ...seriesOf(service) })),
      };
    }
    series = seriesOf(pickService(replay.services, options.service));
    input.warnings.push(...series.warnings);
    input.matchedNames.add('--service');
  }
  return { kind: 'recording', path, timing: { clock: 'absolute' }, intervals: series.intervals };
}

/** A capture is replayed by the daemon's collectors, which the importers do not know. */
export const CAPTURE: Format = {
  name: 'kneepoint capture',
  matches: ([firstLine = '']) => looksLikeCapture(firstLine),
  read: readCapture,
};
