import { SingleBar } from 'cli-progress';

export interface Progress {
  /** From 0 to 1. */
  update(doneRatio: number): void;
  stop(): void;
}

/** A bar on standard error, drawn only on a terminal. */
export function startProgress(label: string): Progress {
  const steps = 1000;
  const bar = new SingleBar({
    format: `${label} {bar} {percentage}%`,
    barCompleteChar: '█',
    barIncompleteChar: '░',
    barsize: 30,
    clearOnComplete: true,
    linewrap: true,
    stream: process.stderr,
  });
  bar.start(steps, 0);
  return { update: (doneRatio) => bar.update(Math.round(doneRatio * steps)), stop: () => bar.stop() };
}

/** Shows a bar for work that is known to take `seconds`. */
export async function whileTimePasses<Result>(
  label: string,
  seconds: number,
  work: Promise<Result>,
): Promise<Result> {
  const progress = startProgress(label);
  const start = performance.now();
  const timer = setInterval(
    () => progress.update(Math.min(1, (performance.now() - start) / 1000 / seconds)),
    200,
  );
  try {
    return await work;
  } finally {
    clearInterval(timer);
    progress.stop();
  }
}
