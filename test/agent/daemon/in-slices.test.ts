import { expect, it } from 'vitest';
import { runInSlices } from '../../../agent/daemon/in-slices.js';

it('long work lets other tasks in, and reports its end only if it had steps', async () => {
  const events: string[] = [];
  let now = 0;
  const clock = { wall: () => now, monotonic: () => now };
  function* steps(count: number) {
    for (let step = 1; step <= count; step++) {
      now += 0.015;
      yield events.push(`step ${step}`);
    }
  }
  setImmediate(() => events.push('scrape'));
  await runInSlices(steps(3), clock, () => events.push('done'));
  await runInSlices(steps(0), clock, () => events.push('done again'));
  expect(events).toEqual(['step 1', 'step 2', 'scrape', 'step 3', 'done']);
});
