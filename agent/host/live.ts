import { closeSync, openSync, readdirSync, readSync, statfsSync } from 'node:fs';
import { BOOT_ID_PATH, type HostFiles } from './files.js';

/** Far above any kernel file that we read: /proc/stat of 4,096 CPUs is about 400 kB. */
const MAX_FILE_BYTES = 16 << 20;
const HALF_PAGE_BYTES = 2048;

/** statfs(2)'s numbers for the two file systems. */
const KERNEL_TYPES = { procfs: 0x9fa0, sysfs: 0x62656572 };
/** Counters that are read in every sample. Opening one costs more than reading it again from the start. */
const COUNTER_FILE = /(?:stat|stats|\/dev|\/snmp|\/loadavg|\/children|\/pressure\/\w+|\.usage)$/;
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
  private readonly isOwnKernel: boolean;
  private bootId: string | null = null;
  private readonly open = new Map<string, { descriptor: number; isUsed: boolean }>();

  constructor(private readonly roots: HostRoots) {
    this.isOwnKernel =
      isKernels(roots.procfs, KERNEL_TYPES.procfs) && isKernels(roots.sysfs, KERNEL_TYPES.sysfs);
  }

  read(path: string): string | null {
    // No process outlives the kernel that it runs on.
    if (path === BOOT_ID_PATH && this.isOwnKernel) return (this.bootId ??= this.openAndRead(path));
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
    if (text !== null && this.isOwnKernel && this.open.size < MAX_OPEN_FILES && isCounter) {
      this.open.set(path, { descriptor, isUsed: true });
    } else {
      closeSync(descriptor);
    }
    return text;
  }

  /** The kernel hands over the whole lines that fit in a page, so a short read alone does not mark the end. */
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

function isKernels(path: string, type: number): boolean {
  try {
    return statfsSync(path).type === type;
  } catch {
    return false;
  }
}
