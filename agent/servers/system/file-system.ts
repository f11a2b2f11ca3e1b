import { readdirSync, readFileSync, readlinkSync, statSync } from 'node:fs';
import { posix } from 'node:path';
import { orNull, type HostProcess } from './processes.js';

/** Limits for one look at one server, far above any real configuration. */
const MAX_FILE_BYTES = 4 << 20;
const MAX_READ_BYTES = 32 << 20;
const MAX_FILES = 5000;
const MAX_INCLUDE_DEPTH = 32;
/** As in the kernel (path_resolution(7)). */
const MAX_LINKS = 40;

/** The device and directory that are mounted as `/`. */
function rootMountOf(mountinfo: string | null): string | undefined {
  return /^\d+ \d+ (\S+ \S+) \/ /m.exec(mountinfo ?? '')?.[1];
}

/** The files as one process sees them, which in a container are not ours. Paths are absolute, and its own. */
export class ProcessFileSystem {
  /** The files that exist, or may, and could not be read. */
  readonly unreadable = new Set<string>();
  /** Empty when its root is ours. */
  private readonly root: string;
  private readonly including: string[] = [];
  private fileCount = 0;
  private byteCount = 0;

  constructor(owner: HostProcess) {
    const theirs = rootMountOf(owner.read('mountinfo'));
    const ours = rootMountOf(orNull(() => readFileSync('/proc/self/mountinfo', 'utf8')));
    this.root = theirs === undefined || theirs === ours ? '' : `${owner.procfs}/${owner.pid}/root`;
  }

  /** The path by which we reach it. A link in a container must not lead out to the host's file of that name. */
  locate(path: string): string {
    if (!this.root) return path;
    const steps = path.split('/');
    let reached = '/';
    for (let links = 0; steps.length > 0;) {
      const next = posix.join(reached, steps.shift() ?? '');
      const target = next === '/' ? null : orNull(() => readlinkSync(this.root + next));
      if (target === null) reached = next;
      else if (++links > MAX_LINKS) return '';
      else steps.unshift(...posix.resolve(reached, target).split('/'));
      if (target !== null) reached = '/';
    }
    return this.root + reached;
  }

  /** Null for a file that is missing or unreadable, and for a pipe or a device, which could block. */
  read(path: string): string | null {
    try {
      const located = this.locate(path);
      const stats = statSync(located);
      if (!stats.isFile()) return null;
      this.byteCount += Math.min(stats.size, MAX_FILE_BYTES);
      if (stats.size <= MAX_FILE_BYTES && this.byteCount <= MAX_READ_BYTES && ++this.fileCount <= MAX_FILES) {
        return readFileSync(located, 'utf8').replace(/^\uFEFF/, '');
      }
    } catch (error) {
      if (isMissing(error)) return null;
    }
    this.unreadable.add(path);
    return null;
  }

  /** Parses each file that matches a pattern. `parse` may include more, but a file that includes itself is a fault. */
  include<Item>(pattern: string, parse: (text: string, path: string) => Item[]): Item[] {
    return this.glob(pattern).flatMap((path) => {
      const isEndless = this.including.includes(path) || this.including.length >= MAX_INCLUDE_DEPTH;
      if (isEndless) this.unreadable.add(path);
      const text = isEndless ? null : this.read(path);
      if (text === null) return [];
      this.including.push(path);
      const items = parse(text, path);
      this.including.pop();
      return items;
    });
  }

  isFile(path: string): boolean {
    return orNull(() => statSync(this.locate(path)).isFile()) ?? false;
  }

  /** The paths that match a pattern of glob(7), sorted. A directory stands for the files in it. */
  glob(pattern: string): string[] {
    let paths = ['/'];
    for (const step of pattern.split('/').filter(Boolean)) {
      const matcher = /[*?[]/.test(step) ? globMatcher(step) : null;
      paths = paths.flatMap((path) => (matcher ? this.list(path, matcher) : posix.join(path, step)));
    }
    return paths.flatMap((path) => {
      const isDirectory = orNull(() => statSync(this.locate(path)).isDirectory());
      return isDirectory ? this.list(path, /^[^.]/) : path;
    });
  }

  private list(directory: string, matcher: RegExp): string[] {
    try {
      const names = readdirSync(this.locate(directory)).filter((name) => matcher.test(name));
      return names.sort().map((name) => posix.join(directory, name));
    } catch (error) {
      if (!isMissing(error)) this.unreadable.add(directory);
      return [];
    }
  }
}

function isMissing(error: unknown): boolean {
  return ['ENOENT', 'ENOTDIR'].includes((error as NodeJS.ErrnoException).code ?? '');
}

function globMatcher(step: string): RegExp | null {
  // A pattern with many stars takes a regular expression exponential time.
  if (step.split(/\*+/).length > 4) return null;
  const source = step
    .replace(/[.+^${}()|\\]/g, '\\$&')
    .replace(/\*+/g, '.*')
    .replaceAll('?', '.')
    .replaceAll('[!', '[^');
  return orNull(() => new RegExp(`^${step.startsWith('.') ? '' : '(?!\\.)'}${source}$`));
}
