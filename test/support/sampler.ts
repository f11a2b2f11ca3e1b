import { UNNAMED } from '../../agent/captures/frame.js';
import { openHostSampler, type HostOptions, type ServiceOptions } from '../../agent/sampling/sampler.js';

export type SamplerOptions = HostOptions & ServiceOptions;

/** A sampler of one unnamed service. */
export async function createSampler(options: SamplerOptions) {
  const sampler = await openHostSampler({ ...options, isNamed: false });
  try {
    sampler.add(UNNAMED, options);
  } catch (error) {
    await sampler.close();
    throw error;
  }
  return {
    sample: async () => (await sampler.sample())[0]!,
    flush: () => sampler.flush()[0]!,
    close: () => sampler.close(),
  };
}
