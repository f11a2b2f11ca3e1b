export interface Ticker {
  /** Settles when the first tick has run. */
  first: Promise<void>;
  /** Waits for a tick that is under way. */
  stop(): Promise<void>;
}

/** Runs `tick` now and then every interval, never two at once. `tick` must not reject. */
export function startTicker(intervalSeconds: number, tick: () => Promise<void>): Ticker {
  let running: Promise<void> | undefined;
  let isOverdue = false;

  async function run(): Promise<void> {
    await tick();
    running = undefined;
    if (!isOverdue) return;
    // The period starts anew, so that missed ticks do not come in a burst.
    isOverdue = false;
    timer.refresh();
    running = run();
  }

  const timer = setInterval(() => {
    if (running) isOverdue = true;
    else running = run();
  }, intervalSeconds * 1000);
  running = run();
  return {
    first: running,
    async stop() {
      clearInterval(timer);
      isOverdue = false;
      await running;
    },
  };
}
