export const BOOT_ID_PATH = 'proc/sys/kernel/random/boot_id';

/**
 * All that a collector sees of a host; a live host and a capture both implement it.
 * Paths start with `proc/` or `sys/`, wherever those are mounted.
 */
export interface HostFiles {
  /** Null when the file is missing or cannot be read. */
  read(path: string): string | null;
  /** The directories inside a directory, and none when it is missing. */
  list(path: string): readonly string[];
  /**
   * Text computed from parts of a live host that may hold secrets or are too large to keep, such as command lines
   * and config files. A capture stores only the result, under `path`, and a replay never calls `compute`.
   */
  digest(path: string, compute: (procfs: string) => string | null): string | null;
}

export function readRequired(files: HostFiles, path: string): string {
  const text = files.read(path);
  if (text === null) throw new Error(`/${path} is missing or unreadable`);
  return text;
}

/** The whole number that a file holds alone, or null when it holds anything else. */
export function readInteger(files: HostFiles, path: string): number | null {
  const text = files.read(path);
  return text !== null && /^\s*-?\d+\s*$/.test(text) ? Number(text) : null;
}
