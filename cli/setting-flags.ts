import type { Command } from 'commander';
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
    const place = `--${name}`;
    command.option(placeholder ? `${place} <${placeholder}>` : place, help);
    command.on(`option:${name}`, (value: string = 'true') => {
      const text = value.trim();
      if (text === '') throw new InputError(`${place}: needs a value`);
      Object.assign(flags, read({ text, place }, flags));
    });
  }
  return () => loadSettings(flags, command.opts<{ config?: string }>().config);
}
