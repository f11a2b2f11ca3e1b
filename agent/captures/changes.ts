/** Notes what was read in each sample, and gives what differs from the sample before. */
export class Changes<Value> {
  private before = new Map<string, Value>();
  private now = new Map<string, Value | null>();

  /** A path is read once a sample, so that the collectors see just what a replay will. */
  once(path: string, read: () => Value | null): Value | null {
    if (!this.now.has(path)) this.now.set(path, read());
    return this.now.get(path) as Value | null;
  }

  /** Ends the sample. A path that was not read counts as gone, which keeps the state bounded. */
  take(): Record<string, Value | null> {
    const present = new Map([...this.now].filter((entry): entry is [string, Value] => entry[1] !== null));
    const changed: [string, Value | null][] = [...present].filter(
      ([path, value]) => !this.before.has(path) || String(this.before.get(path)) !== String(value),
    );
    for (const path of this.before.keys()) if (!present.has(path)) changed.push([path, null]);
    this.before = present;
    this.now = new Map();
    return Object.fromEntries(changed);
  }
}
