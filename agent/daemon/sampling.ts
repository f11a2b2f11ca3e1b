import { isDeepStrictEqual } from 'node:util';
import { getOrAdd } from '../../shared/lists.js';
import type { Settings } from '../config/settings.js';
import { warningLogger, type Log } from '../log.js';
import { SamplingPace } from '../sampling/pace.js';
import type { OpenSampler } from './open-sampler.js';
import { startTicker, type Ticker } from './ticker.js';
import type { WatchedServices } from './watched-services.js';

const SAMPLING_KEYS = [
  ...([
    'completions',
    'completionsMetric',
    'classLabel',
    'completionsTimeoutSeconds',
    'service',
    'capacities',
  ] as const),
  ...(['collector', 'procfs', 'sysfs', 'intervalSeconds', 'intervalsPerCalmSample'] as const),
];

/** Whether one sampler could serve both. Keeping it keeps its counters, so no interval is lost. */
export function samplesAlike(
  one: ReadonlyMap<string, Settings>,
  other: ReadonlyMap<string, Settings>,
): boolean {
  const samplingSettings = (services: typeof one): unknown =>
    new Map(Array.from(services, ([name, settings]) => [name, SAMPLING_KEYS.map((key) => settings[key])]));
  return isDeepStrictEqual(samplingSettings(one), samplingSettings(other));
}

export interface SamplingOptions {
  sampler: OpenSampler;
  watched: WatchedServices;
  settings: Pick<Settings, 'intervalSeconds' | 'intervalsPerCalmSample'>;
  log: Log;
}

/** Feeds the services' agents on a timer. Stopping it closes the sampler. */
export function startSampling({ sampler, watched, settings, log }: SamplingOptions): Ticker {
  const { intervalSeconds, intervalsPerCalmSample } = settings;
  // One service costs little enough at the full pace, which keeps its figures fresher.
  const calmTicks = sampler.sources.size > 1 ? intervalsPerCalmSample : 1;
  const pace = new SamplingPace(calmTicks);
  const whileCalm = calmTicks > 1 ? ` (${calmTicks * intervalSeconds} s while calm)` : '';
  const logOf = (service: string): Log => (service ? log.child({ service }) : log);
  const warningLoggers = new Map<string, ReturnType<typeof warningLogger>>();
  let isStopped = false;
  for (const [name, { description }] of sampler.sources) {
    logOf(name).info(`Sampling every ${intervalSeconds} s${whileCalm}, with completions from ${description}`);
  }
  const ticker = startTicker(intervalSeconds, async () => {
    try {
      const samples = await sampler.sample(pace.nextTick());
      for (const sample of samples) {
        await watched.record({ ...sample, paceSeconds: pace.note(sample) * intervalSeconds });
        const { name, collectors, interval } = sample;
        log.debug({ service: name || undefined, collectors, completions: interval?.completions }, 'Sampled');
      }
      // The stop itself fails a poll that is under way.
      if (isStopped || samples.length === 0) return;
      for (const [name, warnings] of watched.warnings()) {
        getOrAdd(warningLoggers, name, () => warningLogger(logOf(name)))(warnings);
      }
    } catch (error) {
      log.error({ err: error }, 'A sample was lost');
    }
  });
  return {
    first: ticker.first,
    async stop() {
      isStopped = true;
      await Promise.all([ticker.stop(), sampler.close()]);
      for (const sample of sampler.flush()) await watched.record(sample);
    },
  };
}
