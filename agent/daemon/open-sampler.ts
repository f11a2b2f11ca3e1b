import { InputError } from '../../shared/errors.js';
import { UNNAMED } from '../captures/frame.js';
import { openCompletionSource } from '../completions/open.js';
import type { CompletionSource } from '../completions/source.js';
import { hasNamedServices } from '../config/services.js';
import type { Settings } from '../config/settings.js';
import { openHostSampler, type HostSampler } from '../sampling/sampler.js';

export interface OpenSampler extends Pick<HostSampler, 'sample' | 'flush' | 'close'> {
  /** By service. */
  sources: ReadonlyMap<string, Pick<CompletionSource, 'description'>>;
}

/** One sampler for the host, with each service's completion source. A bad setting is an InputError. */
export async function openSampler(
  host: Settings,
  services: ReadonlyMap<string, Settings>,
  capturePath?: string,
): Promise<OpenSampler> {
  const sampler = await openHostSampler({ ...host, capturePath, isNamed: hasNamedServices(host) });
  const sources = new Map<string, CompletionSource>();
  function close(): Promise<void> {
    // First, to end a poll that hangs.
    for (const source of sources.values()) source.close();
    return sampler.close();
  }
  for (const [name, settings] of services) {
    try {
      const completions = await openCompletionSource({
        source: settings.completions,
        metric: settings.completionsMetric,
        classLabel: settings.classLabel,
        timeoutSeconds: settings.completionsTimeoutSeconds,
        procfs: host.procfs,
      });
      sources.set(name, completions);
      sampler.add(name, { service: settings.service, capacities: settings.capacities, completions });
    } catch (error) {
      await close();
      if (name === UNNAMED || !(error instanceof InputError)) throw error;
      throw new InputError(`services: ${name}: ${error.message}`, error.code);
    }
  }
  return { sources, sample: (resting) => sampler.sample(resting), flush: () => sampler.flush(), close };
}
