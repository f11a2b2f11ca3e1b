import type { Settings } from '../config/settings.js';
import type { Agent } from './agent.js';
import { warningLogger, type Log } from '../log.js';
import type { OpenSampler } from './open-sampler.js';
import { startTicker, type Ticker } from './ticker.js';

/** Whether one sampler could serve both. Keeping it keeps its counters, so no interval is lost. */
export function samplesAlike(one: Settings, other: Settings): boolean {
  const samplingSettings = (settings: Settings): string =>
    JSON.stringify([
      [
        settings.completions,
        settings.completionsMetric,
        settings.classLabel,
        settings.completionsTimeoutSeconds,
      ],
      [settings.service, settings.capacities, settings.collector, settings.procfs, settings.sysfs],
      settings.intervalSeconds,
    ]);
  return samplingSettings(one) === samplingSettings(other);
}

export interface SamplingOptions {
  sampler: OpenSampler;
  agent: Agent;
  intervalSeconds: number;
  log: Log;
}

/** Feeds the agent on a timer. Stopping it closes the sampler. */
export function startSampling({ sampler, agent, intervalSeconds, log }: SamplingOptions): Ticker {
  const logWarnings = warningLogger(log);
  let isStopped = false;
  log.info(`Sampling every ${intervalSeconds} s, with completions from ${sampler.sourceDescription}`);
  const ticker = startTicker(intervalSeconds, async () => {
    try {
      const sample = await sampler.sample();
      if (isStopped) return;
      await agent.record(sample);
      logWarnings(agent.warnings());
      log.debug({ collectors: sample.collectors, completions: sample.interval?.completions }, 'Sampled');
    } catch (error) {
      log.error({ err: error }, 'A sample was lost');
    }
  });
  return {
    first: ticker.first,
    async stop() {
      isStopped = true;
      await Promise.all([ticker.stop(), sampler.close()]);
    },
  };
}
