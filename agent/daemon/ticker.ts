import { systemClock } from './clock.js';

export interface Ticker {
  /** Settles when the first tick has run. */
  first: Promise<void>;
  /** Waits for a tick that is under way. */
  stop(): Promise<void>;
}

/** Runs `tick` now and then every interval, never two at once. `tick` must not reject. */
export function startTicker(intervalSeconds: number, tick: () => Promise<void>): Ticker {
  let due = systemClock.monotonic();
  let timer: NodeJS.Timeout | undefined;
  let isStopped = false;

  async function run(): Promise<void> {
    const startedAt = systemClock.monotonic();
    // A little lateness does not shift the beat. After a stall it starts anew, with no burst to catch up.
    due = (startedAt - due > intervalSeconds / 2 ? startedAt : due) + intervalSeconds;
    await tick();
    if (isStopped) return;
    timer = setTimeout(() => (running = run()), Math.max(0, due - systemClock.monotonic()) * 1000);
  }

  let running = run();
  return {
    first: running,
    stop() {
      isStopped = true;
      clearTimeout(timer);
      return running;
    },
  };
}
