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
