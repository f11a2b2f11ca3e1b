import type { HostFiles } from './files.js';

/** Files held in memory. A directory exists while a file lies below it. */
export class MemoryFiles implements HostFiles {
  private readonly texts = new Map<string, string>();
  /** For each directory, how many files lie below each directory inside it. */
  private readonly children = new Map<string, Map<string, number>>();

  read(path: string): string | null {
    return this.texts.get(path) ?? null;
  }

  list(path: string): readonly string[] {
    return [...(this.children.get(path)?.keys() ?? [])];
  }

  digest(path: string): string | null {
    return this.read(path);
  }

  /** Null removes the file. */
  write(path: string, text: string | null): void {
    if (this.texts.has(path) !== (text !== null)) this.countBelow(path, text === null ? -1 : 1);
    if (text === null) this.texts.delete(path);
    else this.texts.set(path, text);
  }

  private countBelow(path: string, step: number): void {
    const [top = '', ...names] = path.split('/').slice(0, -1);
    let directory = top;
    for (const name of names) {
      const counts = this.children.get(directory) ?? new Map<string, number>();
      const count = (counts.get(name) ?? 0) + step;
      if (count > 0) counts.set(name, count);
      else counts.delete(name);
      if (counts.size > 0) this.children.set(directory, counts);
      else this.children.delete(directory);
      directory += `/${name}`;
    }
  }
}
