import { REFRESH_SECONDS, type Collector, type Pass } from './collector.js';

const MAX_GAP = { passes: 12, seconds: REFRESH_SECONDS };
/** Of all passes so far, so that a short measurement misses little at its end. */
const MAX_GAP_SHARE = 0.1;

/**
 * Runs a collector of signals in only some passes, which then get the whole of what happened in between.
 * That does for evidence that is only ever summed over a window.
 */
export class Seldom implements Collector {
  readonly name: string;
  private runs = 0;
  private last: { index: number; monotonic: number } | undefined;

  constructor(private readonly collector: Collector) {
    this.name = collector.name;
  }

  collect(pass: Pass): void {
    if (!this.isDue(pass)) return;
    // A failure is tried again in every pass, so that its warning stands.
    this.last = undefined;
    this.collector.collect({ ...pass, index: this.runs++ });
    this.last = { index: pass.index, monotonic: pass.monotonic };
  }

  private isDue({ index, monotonic, exhaustive }: Pass): boolean {
    if (exhaustive || !this.last) return true;
    const passes = Math.min(MAX_GAP.passes, MAX_GAP_SHARE * index);
    return index - this.last.index >= passes || monotonic - this.last.monotonic >= MAX_GAP.seconds;
  }
}
