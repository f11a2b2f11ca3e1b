import { InputError, quote } from '../../shared/errors.js';
import { formatSeconds } from '../../shared/format.js';
import { DEFAULT_SERVICE } from '../history/data-dir.js';
import { hasTopLevelService } from './services.js';
import { DEFAULT_INTERVAL_SECONDS, type Settings } from './settings.js';

/** Beside named services, a setting that belongs to none of them must not be dropped in silence. */
function checkTopLevel(given: Partial<Settings>): void {
  if (hasTopLevelService(given)) {
    if (!given.services?.has(DEFAULT_SERVICE)) return;
    throw new InputError(
      `services: --service and --completions already describe the service "${DEFAULT_SERVICE}"; keep one of the two`,
    );
  }
  const pool = Object.keys(given.capacities ?? {}).find((id) => id.startsWith('pool:'));
  const stray =
    (given.completionsMetric && '--completions-metric') ??
    (given.classLabel && '--class-label') ??
    (pool && `--capacity ${quote(pool)}`);
  if (stray)
    throw new InputError(`${stray} belongs to one service: put it under that one's name in "services:"`);
}

/** What the user asked for, without the defaults. Flags win over the file; capacities, resource by resource. */
export async function loadSettings(
  flags: Partial<Settings>,
  configPath?: string,
): Promise<Partial<Settings>> {
  const file =
    configPath === undefined ? {} : await (await import('./config-file.js')).readConfigFile(configPath);
  const given = { ...file, ...flags, capacities: { ...file.capacities, ...flags.capacities } };
  const { windowSeconds = Infinity, intervalSeconds = DEFAULT_INTERVAL_SECONDS } = given;
  if (windowSeconds < intervalSeconds) {
    throw new InputError(
      `--window (${formatSeconds(windowSeconds)}) is shorter than --interval (${formatSeconds(intervalSeconds)}), so it would hold no sample`,
    );
  }
  if (given.discover || given.services) checkTopLevel(given);
  return given;
}
