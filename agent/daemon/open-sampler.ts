import { openCompletionSource } from '../completions/open.js';
import type { Settings } from '../config/settings.js';
import type { Sample, Sampler } from '../sampling/sample.js';
import { createSampler } from '../sampling/sampler.js';

export interface OpenSampler extends Sampler {
  /** The completion source, without credentials. */
  sourceDescription: string;
  flush(): Sample;
}

export async function openSampler(settings: Settings, capturePath?: string): Promise<OpenSampler> {
  const { procfs, sysfs, service, capacities, collector } = settings;
  const completions = await openCompletionSource({
    source: settings.completions,
    metric: settings.completionsMetric,
    classLabel: settings.classLabel,
    timeoutSeconds: settings.completionsTimeoutSeconds,
    procfs,
  });
  try {
    const options = { procfs, sysfs, service, capacities, collector, completions, capturePath };
    const sampler = await createSampler(options);
    return {
      sourceDescription: completions.description,
      sample: () => sampler.sample(),
      flush: () => sampler.flush(),
      close() {
        // First, to end a poll that hangs.
        completions.close();
        return sampler.close();
      },
    };
  } catch (error) {
    completions.close();
    throw error;
  }
}
