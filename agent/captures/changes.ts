/** Notes what was read in each sample, and gives what differs from the sample before. */
export class Changes<Value> {
  private before: Map<string, Value> | undefined;
  private now = new Map<string, Value>();

  /** A path is read once per sample, so that the collectors see just what a replay will. */
  once(path: string, read: () => Value): Value {
    if (!this.now.has(path)) this.now.set(path, read());
    return this.now.get(path) as Value;
  }

  /** Ends the sample. Only its own paths are remembered, which keeps the state bounded. */
  take(): Record<string, Value> {
    const { before } = this;
    const isChanged = ([path, value]: [string, Value]): boolean =>
      before ? JSON.stringify(before.get(path)) !== JSON.stringify(value) : value !== null;
    const changed = [...this.now].filter(isChanged);
    this.before = this.now;
    this.now = new Map();
    return Object.fromEntries(changed);
  }
}
