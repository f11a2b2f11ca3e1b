import { Option as Flag, type Command } from 'commander';
import { loadSettings } from '../agent/config/load.js';
import type { Option } from '../agent/config/options.js';
import type { Settings } from '../agent/config/settings.js';
import { InputError } from '../shared/errors.js';

/** Adds `--config` and a flag for each option. Returns what reads them, and the file anew at each call. */
export function addSettingFlags(
  command: Command,
  options: readonly Option[],
): () => Promise<Partial<Settings>> {
  const flags: Partial<Settings> = {};
  command.option('--config <file>', 'a YAML file whose keys are these flags; flags win');
  for (const { name, placeholder, description, repeatable, read } of options) {
    const help = repeatable ? `${description} (repeatable)` : description;
    const flag = new Flag(`--${name} <${placeholder}>`, help).argParser((value) => {
      const given = { text: value.trim(), place: `--${name}` };
      if (given.text === '') throw new InputError(`${given.place}: needs a value`);
      Object.assign(flags, read(given, flags));
      return value;
    });
    command.addOption(flag);
  }
  return () => loadSettings(flags, command.opts<{ config?: string }>().config);
}
