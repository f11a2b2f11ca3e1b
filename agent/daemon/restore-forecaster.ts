import { Forecaster } from '../../analyzer/forecast/analysis/forecaster.js';
import { MEMORY_SECONDS } from '../../analyzer/forecast/estimation/load-memory.js';
import { totalCompletions, type Interval } from '../../shared/interval.js';
import { HOUR_SECONDS } from '../../shared/units.js';
import type { Clock } from '../clock.js';
import type { Settings } from '../config/settings.js';
import type { History } from '../history/history.js';
import { isWithin, type CountingPeriod } from '../history/counting-periods.js';
import { runInSlices } from './in-slices.js';

// The forecaster keeps a few hundred minutes in all, and to go through every one of two weeks takes seconds.
// So before the latest hours it is given only the busiest minute of each stretch, and no peak is lost.
const WHOLE_SECONDS = 12 * HOUR_SECONDS;
const STRETCH_SECONDS = 600;

function* busiestBefore(until: number, minutes: Iterable<Interval>): Generator<Interval> {
  const stretchOf = ({ time }: Interval): number => (time < until ? Math.floor(time / STRETCH_SECONDS) : NaN);
  let busiest: Interval | undefined;
  for (const minute of minutes) {
    if (busiest && stretchOf(busiest) === stretchOf(minute)) {
      if ((totalCompletions(minute) ?? -1) > (totalCompletions(busiest) ?? -1)) busiest = minute;
      continue;
    }
    if (busiest) yield busiest;
    busiest = minute;
  }
  if (busiest) yield busiest;
}

export interface RestoreOptions {
  settings: Settings;
  history: History;
  comparable: CountingPeriod[];
  clock: Clock;
}

/** A forecaster that is fitted to the stored minutes. */
export async function restoreForecaster({
  settings,
  history,
  comparable,
  clock,
}: RestoreOptions): Promise<Forecaster> {
  const { windowSeconds, capacities } = settings;
  const now = clock.wall();
  const forecaster = new Forecaster({ windowSeconds, capacities, refitsInSteps: true });
  const minutes = history.intervals({ from: now - MEMORY_SECONDS, to: now });
  // Counted back from the last stored minute, so that a short history is not thinned after a long stop.
  const last = history.throughputs({ from: now - MEMORY_SECONDS, to: now }).at(-1)?.time ?? now;
  function* steps(): Generator<void> {
    for (const minute of busiestBefore(last - Math.max(WHOLE_SECONDS, windowSeconds), minutes)) {
      if (isWithin(minute.time, comparable)) yield forecaster.add(minute);
    }
    yield* forecaster.refit(now);
  }
  await runInSlices(steps(), clock);
  return forecaster;
}
