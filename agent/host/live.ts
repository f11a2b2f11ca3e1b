import { closeSync, openSync, readdirSync, readSync, statfsSync } from 'node:fs';
import type { HostFiles } from './files.js';

/** Far above any kernel file that we read: /proc/stat of 4,096 CPUs is about 400 kB. */
const MAX_FILE_BYTES = 16 << 20;

/** statfs(2)'s numbers for the two file systems. */
const KERNEL_TYPES = { procfs: 0x9fa0, sysfs: 0x62656572 };
/** Counters that are read in every sample. Opening one costs more than reading it again from the start. */
const COUNTER_FILE = /(?:stat|stats|\/dev|\/snmp|\/loadavg|\/children|\/boot_id|\/pressure\/\w+|\.usage)$/;
/** Well inside the usual limit of 1,024 descriptors. */
const MAX_OPEN_FILES = 256;

export interface HostRoots {
  procfs: string;
  sysfs: string;
}

/** Reads are synchronous and share one buffer: a trip through the thread pool costs more than the read. */
export class LiveFiles implements HostFiles {
  private buffer = Buffer.allocUnsafeSlow(16 << 10);
  /** Ordinary files may be replaced under an open descriptor. The kernel's own then give an error. */
  private readonly mayKeepOpen: boolean;
  private readonly open = new Map<string, { descriptor: number; isUsed: boolean }>();

  constructor(private readonly roots: HostRoots) {
    this.mayKeepOpen =
      isKernels(roots.procfs, KERNEL_TYPES.procfs) && isKernels(roots.sysfs, KERNEL_TYPES.sysfs);
  }

  read(path: string): string | null {
    const kept = this.open.get(path);
    if (kept) {
      kept.isUsed = true;
      const text = this.readAll(kept.descriptor);
      if (text !== null) return text;
      // Its task or cgroup is gone, and another may have taken the name.
      this.release(path, kept.descriptor);
    }
    return this.openAndRead(path);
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

  /** Closes the files that were not read since the last call. */
  closeUnused(): void {
    this.open.forEach((kept, path) => {
      if (!kept.isUsed) this.release(path, kept.descriptor);
      kept.isUsed = false;
    });
  }

  close(): void {
    this.open.forEach(({ descriptor }, path) => this.release(path, descriptor));
  }

  private release(path: string, descriptor: number): void {
    this.open.delete(path);
    closeSync(descriptor);
  }

  private locate(path: string): string {
    return path.startsWith('proc') ? this.roots.procfs + path.slice(4) : this.roots.sysfs + path.slice(3);
  }

  private openAndRead(path: string): string | null {
    let descriptor: number;
    try {
      descriptor = openSync(this.locate(path), 'r');
    } catch {
      return null;
    }
    const text = this.readAll(descriptor);
    if (text !== null && this.mayKeepOpen && this.open.size < MAX_OPEN_FILES && COUNTER_FILE.test(path)) {
      this.open.set(path, { descriptor, isUsed: true });
    } else {
      closeSync(descriptor);
    }
    return text;
  }

  /** The kernel hands over a page at a time, so only an empty read marks the end. */
  private readAll(descriptor: number): string | null {
    try {
      for (let length = 0; length < MAX_FILE_BYTES;) {
        if (length === this.buffer.length) this.buffer = Buffer.concat([this.buffer], 2 * length);
        const count = readSync(descriptor, this.buffer, length, this.buffer.length - length, length);
        if (count === 0) return this.buffer.toString('utf8', 0, length);
        length += count;
      }
      return null;
    } catch {
      return null;
    }
  }
}

function isKernels(path: string, type: number): boolean {
  try {
    return statfsSync(path).type === type;
  } catch {
    return false;
  }
}
