import { closeSync, openSync, readdirSync, readSync, statfsSync } from 'node:fs';
import type { HostFiles } from './files.js';

/** Far above any kernel file that we read: /proc/stat of 4,096 CPUs is about 400 kB. */
const MAX_FILE_BYTES = 16 << 20;
const HALF_PAGE_BYTES = 2048;

/** PROC_SUPER_MAGIC and SYSFS_MAGIC, from statfs(2). */
const FILE_SYSTEM_TYPES = { procfs: 0x9fa0, sysfs: 0x62656572 };
/** Counters that are read in every sample. Opening one costs more than reading it again from the start. */
const COUNTER_FILE = /(?:stat|stats|\/dev|\/boot_id|\/snmp|\/loadavg|\/children|\/pressure\/\w+|\.usage)$/;
/** Well inside the usual limit of 1,024 descriptors. */
const MAX_OPEN_FILES = 256;

export interface HostRoots {
  procfs: string;
  sysfs: string;
}

/** Reads are synchronous and share one buffer: a trip through the thread pool costs more than the read. */
export class LiveFiles implements HostFiles {
  private buffer = Buffer.allocUnsafeSlow(16 << 10);
  /** Only the kernel's own files are kept open: an ordinary one could be replaced unnoticed. */
  private readonly isRealKernel: boolean;
  private readonly open = new Map<string, { descriptor: number; isUsed: boolean }>();

  constructor(private readonly roots: HostRoots) {
    this.isRealKernel =
      hasType(roots.procfs, FILE_SYSTEM_TYPES.procfs) && hasType(roots.sysfs, FILE_SYSTEM_TYPES.sysfs);
  }

  read(path: string): string | null {
    const kept = this.open.get(path);
    if (kept) {
      kept.isUsed = true;
      const text = this.readAll(kept.descriptor, true);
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

  digest(_path: string, compute: (procfs: string) => string | null): string | null {
    return compute(this.roots.procfs);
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
    const isCounter = COUNTER_FILE.test(path);
    const text = this.readAll(descriptor, isCounter);
    if (text !== null && this.isRealKernel && this.open.size < MAX_OPEN_FILES && isCounter) {
      this.open.set(path, { descriptor, isUsed: true });
    } else {
      closeSync(descriptor);
    }
    return text;
  }

  /**
   * One read gives the whole lines that fit in a page (the kernel's filesystems/seq_file), so a short read need not
   * be the last. Where lines are short, less than half a page is the end, which saves a second read.
   */
  private readAll(descriptor: number, hasShortLines: boolean): string | null {
    try {
      for (let length = 0; length < MAX_FILE_BYTES;) {
        if (length === this.buffer.length) this.buffer = Buffer.concat([this.buffer], 2 * length);
        const count = readSync(descriptor, this.buffer, length, this.buffer.length - length, length);
        length += count;
        const isWhole = count === 0 || (hasShortLines && length < HALF_PAGE_BYTES);
        if (isWhole) return this.buffer.toString('utf8', 0, length);
      }
      return null;
    } catch {
      return null;
    }
  }
}

function hasType(path: string, type: number): boolean {
  try {
    return statfsSync(path).type === type;
  } catch {
    return false;
  }
}
