import { setTimeout as sleep } from 'node:timers/promises';
import type { Interval } from '../../shared/interval.js';
import type { Warning } from '../../shared/warning.js';
import { DEFAULT_INTERVAL_SECONDS, type Settings } from '../config/settings.js';
import { retract } from '../sampling/completion-steps.js';
import type { NamedSample } from '../sampling/sample.js';
import { WarningLog } from '../sampling/warning-log.js';
import { systemClock } from '../clock.js';
import { openSampler } from './open-sampler.js';
import { ServiceFinder } from './service-finder.js';

export interface MeasureOptions {
  durationSeconds: number;
  capturePath?: string;
  /** Ends the measurement early, with what it has. */
  signal: AbortSignal;
}

export interface MeasuredService {
  name: string;
  settings: Settings;
  intervals: Interval[];
  /** Whatever was wrong at any time, as a replay tells it. */
  warnings: Warning[];
}

export interface Measurement {
  services: MeasuredService[];
  /** Of no one service. */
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
  const lineup = await new ServiceFinder().look(settings);
  const records = Array.from(lineup.services, ([name, own]) => {
    return { name, settings: own, intervals: [] as Interval[], log: new WarningLog() };
  });
  if (records.length === 0) return { services: [], warnings: lineup.warnings };
  const sampler = await openSampler(settings, lineup.services, capturePath);
  const startedAt = systemClock.monotonic();
  const elapsed = (): number => systemClock.monotonic() - startedAt;
  function keep(samples: NamedSample[]): void {
    for (const { name, intervals, log } of records) {
      for (const { retractedSeconds, interval, warnings } of samples.filter(
        (sample) => sample.name === name,
      )) {
        if (retractedSeconds) retract(intervals, retractedSeconds);
        if (interval) intervals.push(interval);
        log.add(warnings);
      }
    }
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
  const services = records.map(({ log, ...record }) => ({
    ...record,
    warnings: [...(lineup.caveats.get(record.name) ?? []), ...log.all()],
  }));
  return { services, warnings: lineup.warnings };
}
