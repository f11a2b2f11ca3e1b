import { resolve } from 'node:path';
import type { Capacities } from '../../shared/capacity.js';
import { InputError, messageOf } from '../../shared/errors.js';
import type { Frame, HostSettings } from '../captures/frame.js';
import { withoutSecrets } from '../captures/secrets.js';
import type { CaptureWriter } from '../captures/writer.js';
import { openSnapshots } from '../collectors/portable/snapshot.js';
import { parseServiceTarget } from '../collectors/service/target.js';
import type { CompletionSource } from '../completions/source.js';
import type { HostFiles } from '../host/files.js';
import { LiveFiles } from '../host/live.js';
import { ReadOnceFiles } from '../host/once.js';
import { HostObserver } from './host-observer.js';
import type { CollectorStatus, NamedSample, Sample } from './sample.js';

/** USER_HZ, which is 100 on every architecture that Node.js runs on. */
const CLOCK_TICKS_PER_SECOND = 100;
/** How long the first poll to end waits for the others. Its count is then this much older than the host's. */
const POLL_GRACE_MILLISECONDS = 100;

export interface HostOptions {
  procfs: string;
  sysfs: string;
  collector: HostSettings['collector'];
  /** Where to write a capture; gzipped when it ends in `.gz`. */
  capturePath?: string;
}

export interface ServiceOptions {
  /** `unit:NAME`, `cgroup:PATH`, `pid:N` or `name:COMMAND`. */
  service?: string;
  capacities: Capacities;
  /** The caller closes it. */
  completions: CompletionSource;
}

/** Without `isNamed`, add one service called UNNAMED. Rejects with an InputError when the capture cannot be written. */
export async function openHostSampler(options: HostOptions & { isNamed: boolean }): Promise<HostSampler> {
  const { collector, sysfs, capturePath, isNamed } = options;
  const host = { collector, clockTicksPerSecond: CLOCK_TICKS_PER_SECOND, sysfs: resolve(sysfs) };
  const live = new LiveFiles(options);
  const look = collector === 'linux' ? (): HostFiles => live : await openSnapshots();
  const capture =
    capturePath === undefined
      ? undefined
      : new (await import('../captures/writer.js')).CaptureWriter(capturePath, host, isNamed);
  return new HostSampler(host, live, look, capture);
}

interface Source {
  name: string;
  completions: CompletionSource;
  /** From the start of a poll until its sample is taken. */
  isPolling: boolean;
  status?: CollectorStatus;
}

interface Poll extends Omit<Frame, 'time' | 'monotonic'> {
  source: Source;
}

/** Polls the services' sources together, then reads the host once for all of them. */
export class HostSampler {
  private readonly observer: HostObserver;
  private readonly sources = new Map<string, Source>();
  /** Samples that were taken and not yet handed over. */
  private taken: NamedSample[] = [];
  private latest: Promise<unknown> = Promise.resolve();
  private isClosed = false;

  constructor(
    private readonly host: HostSettings,
    private readonly live: LiveFiles,
    private readonly look: () => HostFiles | Promise<HostFiles>,
    private readonly capture: CaptureWriter | undefined,
  ) {
    this.observer = new HostObserver(host, capture !== undefined);
  }

  /** A service that is not running yet is only a warning. A name that is already watched starts afresh. */
  add(name: string, { service, capacities, completions }: ServiceOptions): void {
    if (service !== undefined && this.host.collector !== 'linux') {
      throw new InputError(
        '--service needs the linux collector: systeminformation sees no threads or quotas',
      );
    }
    const settings = { service: service === undefined ? undefined : parseServiceTarget(service), capacities };
    this.remove(name);
    this.capture?.add(name, settings);
    this.observer.add(name, settings);
    this.sources.set(name, { name, completions, isPolling: false });
  }

  /** Returns the interval that the service still held. */
  remove(name: string): Sample | undefined {
    const [held] = this.withStatus(this.observer.remove(name));
    this.sources.delete(name);
    this.capture?.remove(name);
    this.taken = this.taken.filter((sample) => sample.name !== name);
    return held;
  }

  /**
   * Never rejects: a failure shows in a sample's `collectors` and `warnings`. A service whose source is slow is
   * sampled when its poll ends, and comes in a later result, so a name may be missing or come twice.
   * @param resting Services to leave out. Their next intervals span the gap.
   */
  sample(resting: ReadonlySet<string> = new Set()): Promise<NamedSample[]> {
    const samples = this.latest.then(() => this.pollAll(resting)).then(() => this.taken.splice(0));
    this.latest = samples;
    return samples;
  }

  /** What is left after the last sample: each service's last interval has no later reading to wait for. */
  flush(): NamedSample[] {
    return [...this.taken.splice(0), ...this.withStatus(this.observer.flush())];
  }

  async close(): Promise<void> {
    await this.latest;
    if (this.isClosed) return;
    this.isClosed = true;
    this.live.close();
    this.capture?.close();
  }

  /** The polls come first: the kernel's counters can be read the moment that they end, but not the reverse. */
  private async pollAll(resting: ReadonlySet<string>): Promise<void> {
    const idle = [...this.sources.values()].filter(({ name, isPolling }) => !isPolling && !resting.has(name));
    if (idle.length === 0) return;
    let timely: Poll[] | undefined = [];
    const polls = idle.map(async (source) => {
      const result = await poll(source);
      if (timely) timely.push(result);
      else await this.observe([result]);
    });
    await firstThenRest(polls);
    const ended = timely;
    timely = undefined;
    await this.observe(ended);
    if (resting.size === 0) this.live.closeUnused();
  }

  private async observe(polls: readonly Poll[]): Promise<void> {
    const host = await this.look();
    if (this.isClosed) return;
    const clocks = { time: Date.now() / 1000, monotonic: performance.now() / 1000 };
    const frames = new Map<string, Frame>();
    for (const { source, ...polled } of polls) {
      source.isPolling = false;
      if (this.sources.get(source.name) === source) frames.set(source.name, { ...clocks, ...polled });
    }
    const files = new ReadOnceFiles(this.capture ? withoutSecrets(host) : host);
    const samples = this.withStatus(this.observer.observe(frames, files));
    const failures = this.capture?.write(frames, files) ?? [];
    this.taken.push(...samples.map((sample) => ({ ...sample, warnings: [...sample.warnings, ...failures] })));
  }

  private withStatus(samples: readonly NamedSample[]): NamedSample[] {
    return samples.map((sample) => ({
      ...sample,
      collectors: sample.collectors.concat(this.sources.get(sample.name)?.status ?? []),
    }));
  }
}

async function poll(source: Source): Promise<Poll> {
  const status: CollectorStatus = { name: 'completions', up: true, durationSeconds: 0 };
  const startedAt = performance.now();
  let reading: Frame['reading'] = null;
  source.isPolling = true;
  try {
    reading = await source.completions.poll();
  } catch (error) {
    status.up = false;
    status.error = messageOf(error);
  }
  status.durationSeconds = (performance.now() - startedAt) / 1000;
  source.status = status;
  return { source, reading, pollError: status.error, sourceWarnings: source.completions.warnings() };
}

/** Waits for the first to end, and then for the rest, but no longer than the grace. */
async function firstThenRest(polls: readonly Promise<void>[]): Promise<void> {
  await Promise.race(polls);
  if (polls.length === 1) return;
  let timer: NodeJS.Timeout | undefined;
  await Promise.race([
    Promise.all(polls),
    new Promise((resolve) => (timer = setTimeout(resolve, POLL_GRACE_MILLISECONDS))),
  ]);
  clearTimeout(timer);
}
