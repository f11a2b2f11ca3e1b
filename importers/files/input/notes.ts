import { getOrAdd } from '../../../shared/lists.js';
import type { FileReading } from '../../../shared/reading.js';

/** What a reader made of a file, noted as it goes. */
export class ReadingNotes {
  format = '';
  private readonly used = new Map<string, FileReading['fields'][number]>();
  private readonly unused = new Map<string, string>();
  private readonly droppedRows = new Map<string, { count: number }>();

  use(name: string, role: string, unit?: string): void {
    this.used.set(`${name}\n${role}`, { name, role, ...(unit && { unit }) });
  }

  /** Takes back the fields that had such a role. */
  withdraw(role: RegExp, reason: string): void {
    for (const [key, field] of this.used) {
      if (!role.test(field.role)) continue;
      this.used.delete(key);
      this.unused.set(field.name, reason);
    }
  }

  leaveOut(name: string, reason: string): void {
    if (!this.unused.has(name)) this.unused.set(name, reason);
  }

  dropRows(reason: string, count = 1): void {
    if (count === 0) return;
    getOrAdd(this.droppedRows, reason, () => ({ count: 0 })).count += count;
  }

  toReading(path: string): FileReading {
    const fields = [...this.used.values()];
    const usedNames = new Set(fields.map(({ name }) => name));
    const leftOut = [
      ...[...this.droppedRows].map(([reason, { count }]) => ({ count: Math.round(count), reason })),
      ...[...this.unused]
        .filter(([name]) => !usedNames.has(name))
        .map(([name, reason]) => ({ name, reason })),
    ];
    return { path, format: this.format, fields, leftOut };
  }
}
