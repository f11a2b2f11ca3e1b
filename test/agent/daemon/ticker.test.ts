import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { startTicker } from '../../../agent/daemon/ticker.js';

/** When ticks started within `spanSeconds`, given how long each takes. */
async function ticksOf(durations: number[], spanSeconds: number) {
  const times: number[] = [];
  const ticker = startTicker(5, async () => {
    const seconds = durations[times.push(Date.now() / 1000) - 1] ?? 0;
    if (seconds > 0) await new Promise((resolve) => setTimeout(resolve, seconds * 1000));
  });
  await vi.advanceTimersByTimeAsync(spanSeconds * 1000);
  await ticker.stop();
  await vi.advanceTimersByTimeAsync(60_000);
  return times.map(Math.round);
}

describe('the ticker', () => {
  beforeEach(() => void vi.useFakeTimers({ now: 0 }));
  afterEach(() => void vi.useRealTimers());

  it('keeps its beat unless a tick overruns it, until it is stopped', async () => {
    expect(await ticksOf([1, 4, 6], 22)).toEqual([0, 5, 10, 16, 21]);
  });

  it('does not burst to catch up after a stall', async () => {
    expect(await ticksOf([0, 62], 78)).toEqual([0, 5, 67, 72, 77]);
  });
});
