import { closeSync, openSync, readdirSync, readSync } from 'node:fs';
import type { HostFiles } from './files.js';

/** Far above any kernel file that we read: /proc/stat of 4,096 CPUs is about 400 kB. */
const MAX_FILE_BYTES = 16 << 20;

export interface HostRoots {
  procfs: string;
  sysfs: string;
}

/** Reads are synchronous and share one buffer: a trip through the thread pool costs more than the read. */
export class LiveFiles implements HostFiles {
  private buffer = Buffer.allocUnsafeSlow(16 << 10);

  constructor(private readonly roots: HostRoots) {}

  read(path: string): string | null {
    let descriptor: number | undefined;
    try {
      descriptor = openSync(this.locate(path), 'r');
      return this.readAll(descriptor);
    } catch {
      return null;
    } finally {
      if (descriptor !== undefined) closeSync(descriptor);
    }
  }

  list(path: string): string[] {
    try {
      const entries = readdirSync(this.locate(path), { withFileTypes: true });
      // In sysfs, most directories are symbolic links.
      return entries.filter((entry) => !entry.isFile()).map((entry) => entry.name);
    } catch {
      return [];
    }
  }

  private locate(path: string): string {
    return path.startsWith('proc') ? this.roots.procfs + path.slice(4) : this.roots.sysfs + path.slice(3);
  }

  /** The kernel hands over a page at a time, so only an empty read marks the end. */
  private readAll(descriptor: number): string | null {
    let length = 0;
    for (;;) {
      const count = readSync(descriptor, this.buffer, length, this.buffer.length - length, length);
      if (count === 0) return this.buffer.toString('utf8', 0, length);
      length += count;
      if (length < this.buffer.length) continue;
      if (length >= MAX_FILE_BYTES) return null;
      this.buffer = Buffer.concat([this.buffer], 2 * length);
    }
  }
}
