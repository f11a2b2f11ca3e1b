import { setTimeout as sleep } from 'node:timers/promises';
import type { Interval } from '../../shared/interval.js';
import type { Warning } from '../../shared/warning.js';
import { DEFAULT_INTERVAL_SECONDS, type Settings } from '../config/settings.js';
import { retract } from '../sampling/completion-steps.js';
import type { Sample } from '../sampling/sample.js';
import { WarningLog } from '../sampling/warning-log.js';
import { systemClock } from '../clock.js';
import { openSampler } from './open-sampler.js';

export interface MeasureOptions {
  durationSeconds: number;
  capturePath?: string;
  /** Ends the measurement early, with what it has. */
  signal: AbortSignal;
}

export interface Measurement {
  intervals: Interval[];
  /** Whatever was wrong at any time, as a replay tells it. */
  warnings: Warning[];
}

/** About 60 samples, but a second apart where there is time for that, since the kernel's ticks are coarse. */
export function intervalFor(durationSeconds: number): number {
  return Math.min(DEFAULT_INTERVAL_SECONDS, Math.max(durationSeconds / 60, Math.min(1, durationSeconds / 4)));
}

/** Samples at even steps, the last of them at the end of the duration. */
export async function measure(settings: Settings, options: MeasureOptions): Promise<Measurement> {
  const { durationSeconds, capturePath, signal } = options;
  const steps = Math.max(1, Math.round(durationSeconds / settings.intervalSeconds));
  const stepSeconds = durationSeconds / steps;
  const intervals: Interval[] = [];
  const warnings = new WarningLog();
  const sampler = await openSampler(settings, capturePath);
  const startedAt = systemClock.monotonic();
  const elapsed = (): number => systemClock.monotonic() - startedAt;
  function keep(sample: Sample): void {
    if (sample.retractedSeconds) retract(intervals, sample.retractedSeconds);
    if (sample.interval) intervals.push(sample.interval);
    warnings.add(sample.warnings);
  }
  try {
    for (let step = 0; !signal.aborted;) {
      keep(await sampler.sample());
      if (step >= steps) break;
      // Steps that a slow source or a stall overran are skipped, not made up for.
      step = Math.max(step + 1, Math.ceil(elapsed() / stepSeconds));
      await sleep(Math.max(0, step * stepSeconds - elapsed()) * 1000, null, { signal }).catch(() => {});
    }
    keep(sampler.flush());
  } finally {
    await sampler.close();
  }
  return { intervals, warnings: warnings.all() };
}
