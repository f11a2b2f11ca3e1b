import type { ProcessFileSystem } from './file-system.js';
import { parseIni, splitWords } from './words.js';

/** In order of precedence (systemd.unit(5)). */
const UNIT_DIRECTORIES = ['/etc', '/run', '/usr/local/lib', '/usr/lib', '/lib'].map(
  (top) => `${top}/systemd/system`,
);

/** How systemd starts a service. Anyone may read this, unlike the process's own directory and environment. */
export interface UnitSettings {
  workingDirectory?: string;
  /** The words of ExecStart, with any variables still in them. */
  command: string[];
  /** `NAME=VALUE` words. */
  environment: string[];
  /** It takes more variables from files, which are not read: they are where secrets are kept. */
  hasEnvironmentFile: boolean;
}

export function systemUnitOf(cgroupPath: string | undefined): string | undefined {
  return /^(?:\/[^/]+\.slice)+\/(?!user@)([^/]+\.service)$/.exec(cgroupPath ?? '')?.[1];
}

export function readUnit(files: ProcessFileSystem, unit: string): UnitSettings | null {
  const instance = /@(.*)\.service$/.exec(unit)?.[1] ?? '';
  const paths = [...new Set([unit, unit.replace(/@.*\./, '@.')])].flatMap((name) =>
    UNIT_DIRECTORIES.map((directory) => `${directory}/${name}`),
  );
  const main = paths.find((path) => files.isFile(path));
  if (main === undefined) return null;
  const dropIns = paths.toReversed().flatMap((path) => files.glob(`${path}.d/*.conf`));
  const entries = [main, ...dropIns].flatMap((path) => parseIni(files.read(path)));
  const valuesOf = (key: string): string[] => {
    const values = entries
      .filter((entry) => entry.key === key)
      .map(({ value }) => value.replace(/%i/gi, instance));
    // An empty value clears those before it.
    return values.slice(values.lastIndexOf('') + 1);
  };
  return {
    workingDirectory: valuesOf('WorkingDirectory').at(-1)?.replace(/^-/, ''),
    // A shell's -c holds the whole command in one word.
    command: splitWords(valuesOf('ExecStart').at(-1) ?? '').flatMap(splitWords),
    environment: valuesOf('Environment').flatMap(splitWords),
    hasEnvironmentFile: valuesOf('EnvironmentFile').length > 0,
  };
}
