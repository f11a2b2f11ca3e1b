import { InputError } from '../../shared/errors.js';
import { formatSeconds } from '../../shared/format.js';
import { DEFAULT_INTERVAL_SECONDS, type Settings } from './settings.js';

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
  return given;
}
