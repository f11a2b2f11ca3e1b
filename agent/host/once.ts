import { getOrAdd } from '../../shared/lists.js';
import type { HostFiles } from './files.js';

/** The host during one sample: each path is read once, so every service and the capture see the same text. */
export class ReadOnceFiles implements HostFiles {
  readonly texts = new Map<string, string | null>();
  readonly listings = new Map<string, readonly string[]>();

  constructor(private readonly host: HostFiles) {}

  read(path: string): string | null {
    return getOrAdd(this.texts, path, () => this.host.read(path));
  }

  list(path: string): readonly string[] {
    return getOrAdd(this.listings, path, () => this.host.list(path));
  }

  digest(path: string, compute: (procfs: string) => string | null): string | null {
    return getOrAdd(this.texts, path, () => this.host.digest(path, compute));
  }
}
