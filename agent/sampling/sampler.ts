import { resolve } from 'node:path';
import type { Capacities } from '../../shared/capacity.js';
import { InputError, messageOf } from '../../shared/errors.js';
import type { CaptureWriter } from '../captures/writer.js';
import { openSnapshots } from '../collectors/portable/snapshot.js';
import { parseServiceTarget } from '../collectors/service/target.js';
import type { CompletionSource } from '../completions/source.js';
import type { HostFiles } from '../host/files.js';
import { LiveFiles } from '../host/live.js';
import type { Frame, HostSettings } from '../captures/frame.js';
import { Observer } from './observer.js';
import type { CollectorStatus, Sample, Sampler } from './sample.js';

/** USER_HZ, which is 100 on every architecture that Node.js runs on. */
const CLOCK_TICKS_PER_SECOND = 100;

export interface SamplerOptions {
  procfs: string;
  sysfs: string;
  /** `unit:NAME`, `cgroup:PATH`, `pid:N` or `name:COMMAND`. */
  service?: string;
  capacities: Capacities;
  collector: HostSettings['collector'];
  /** The caller closes it. */
  completions: CompletionSource;
  /** Where to write a capture; gzipped when it ends in `.gz`. */
  capturePath?: string;
}

/** Rejects with an InputError for a bad setting. A service that is not running yet is only a warning. */
export async function createSampler(options: SamplerOptions): Promise<Sampler> {
  const settings = hostSettings(options);
  const live = new LiveFiles(options);
  const look = options.collector === 'linux' ? (): HostFiles => live : await openSnapshots();
  let capture: CaptureWriter | undefined;
  if (options.capturePath !== undefined) {
    const { openCapture } = await import('../captures/writer.js');
    capture = await openCapture(options.capturePath, settings);
  }
  const observer = new Observer(settings, capture !== undefined);

  async function takeSample(): Promise<Sample> {
    // The poll comes first: the kernel's counters can be read the moment it ends, but not the reverse.
    const { status, ...polled } = await poll(options.completions);
    const files = await look();
    const frame: Frame = { time: Date.now() / 1000, monotonic: performance.now() / 1000, ...polled };
    const sample = observer.observe(frame, capture?.watch(files) ?? files);
    live.closeUnused();
    sample.collectors.push(status);
    if (capture) sample.warnings.push(...(await capture.write(frame)));
    return sample;
  }

  let latest: Promise<unknown> = Promise.resolve();
  return {
    sample: () => (latest = latest.then(takeSample)) as Promise<Sample>,
    async close() {
      await latest;
      live.close();
      await capture?.close();
    },
  };
}

function hostSettings({ collector, service, capacities, sysfs }: SamplerOptions): HostSettings {
  if (service !== undefined && collector !== 'linux') {
    throw new InputError('--service needs the linux collector: systeminformation sees no threads or quotas');
  }
  return {
    collector,
    clockTicksPerSecond: CLOCK_TICKS_PER_SECOND,
    service: service === undefined ? undefined : parseServiceTarget(service),
    capacities,
    sysfs: resolve(sysfs),
  };
}

type Polled = Omit<Frame, 'time' | 'monotonic'> & { status: CollectorStatus };

async function poll(source: CompletionSource): Promise<Polled> {
  const status: CollectorStatus = { name: 'completions', up: true, durationSeconds: 0 };
  const startedAt = performance.now();
  let reading: Frame['reading'] = null;
  try {
    reading = await source.poll();
  } catch (error) {
    status.up = false;
    status.error = messageOf(error);
  }
  status.durationSeconds = (performance.now() - startedAt) / 1000;
  return { reading, pollError: status.error, sourceWarnings: source.warnings(), status };
}
