import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Clock } from '../clock.js';

const SLICE_SECONDS = 0.02;

/** Runs long work on the main thread, letting scrapes in every 20 ms. `onDone` is called unless it had no steps. */
export async function runInSlices(
  steps: Iterator<unknown>,
  clock: Clock,
  onDone?: () => void,
): Promise<void> {
  let hadSteps = false;
  let sliceStart = clock.monotonic();
  while (!steps.next().done) {
    hadSteps = true;
    if (clock.monotonic() - sliceStart < SLICE_SECONDS) continue;
    await nextTurn();
    sliceStart = clock.monotonic();
  }
  if (hadSteps) onDone?.();
}
