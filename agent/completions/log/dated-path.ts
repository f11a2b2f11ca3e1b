import { readdirSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';

const PACKED = /\.(?:gz|bz2|xz|zst|zip)$/;

/** A log whose name may have a `*` for its date, as Tomcat starts a file each day. */
export class DatedPath {
  private newest: string;
  private listed = new Set<string>();

  constructor(private readonly pattern: string) {
    this.newest = pattern;
  }

  /** Only a new file takes over: an old one that is touched must not be read again. */
  current(): string {
    const [start = '', end] = basename(this.pattern).split('*', 2);
    if (end === undefined) return this.pattern;
    const folder = dirname(this.pattern);
    const paths = readdirSync(folder)
      .filter(
        (name) => name.startsWith(start) && name.slice(start.length).endsWith(end) && !PACKED.test(name),
      )
      .map((name) => join(folder, name));
    const added = paths
      .filter((path) => !this.listed.has(path))
      .map((path) => ({ path, writtenAt: statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0 }));
    this.listed = new Set(paths);
    this.newest = added.sort((a, b) => a.writtenAt - b.writtenAt).at(-1)?.path ?? this.newest;
    return this.newest;
  }
}
