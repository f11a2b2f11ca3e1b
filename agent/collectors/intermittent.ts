import { REFRESH_SECONDS, type Collector, type Pass } from './collector.js';

const MAX_GAP = { passes: 12, seconds: REFRESH_SECONDS };
/** The gap is also at most this share of the passes so far, so that a short measurement misses little at its end. */
const MAX_GAP_SHARE = 0.1;

/**
 * Runs a collector in only some passes, each of which then gets all that happened since its last run.
 * That saves CPU, and suits signals that are only ever summed over a window.
 */
export class IntermittentCollector implements Collector {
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
