import { messageOf } from '../../shared/errors.js';
import { warning } from '../../shared/warning.js';
import type { Collector, Pass } from '../collectors/collector.js';
import { linuxCollectors } from '../collectors/linux.js';
import { portableCollectors } from '../collectors/portable/portable.js';
import { Service, ServiceNotFound } from '../collectors/service/service.js';
import { BOOT_ID_PATH, type HostFiles } from '../host/files.js';
import { CompletionSteps } from './completion-steps.js';
import type { Frame, HostSettings, ServiceSettings } from '../captures/frame.js';
import type { CollectorStatus, Sample } from './sample.js';

/** Turns one service's frames into intervals. It does no I/O but through HostFiles, so a replay matches the live run. */
export class Observer {
  service: Service | undefined;
  private collectors: Collector[] = [];
  private last: Frame | undefined;
  private steps = new CompletionSteps();
  private hasDurations = false;
  private bootId: string | null = null;
  private passes = 0;

  /** @param exhaustive See Pass. */
  constructor(
    private readonly settings: HostSettings & ServiceSettings,
    private readonly exhaustive: boolean,
  ) {}

  /** The interval that ends at this frame, before any check for bad readings. */
  observe(frame: Frame, files: HostFiles): Sample {
    return this.addCompletions(frame, this.collect(frame, files));
  }

  /** The first half of `observe`. There is no interval at the start, nor after a reboot. */
  collect(frame: Frame, files: HostFiles): Sample {
    const isContinuous = !this.hasRebooted(files) && frame.monotonic > (this.last?.monotonic ?? Infinity);
    const before = isContinuous ? this.last : undefined;
    if (!before) this.start();
    this.last = frame;
    if (frame.reading) this.hasDurations = (frame.reading.responses ?? frame.reading.inFlight) !== undefined;
    const pass: Pass = {
      files,
      index: this.passes++,
      monotonic: frame.monotonic,
      seconds: before ? frame.monotonic - before.monotonic : 0,
      ticksPerSecond: this.settings.clockTicksPerSecond,
      exhaustive: this.exhaustive,
      hasDurations: this.hasDurations,
      resources: {},
      signals: {},
      warnings: [...frame.sourceWarnings],
    };
    const collectors = this.collectors.map((collector) => run(collector, pass));
    const { seconds, resources, signals, warnings } = pass;
    const measured = { seconds, resources, ...(Object.keys(signals).length > 0 && { signals }) };
    const interval = before ? { time: frame.time, completions: null, ...measured } : null;
    return { interval, collectors, warnings };
  }

  /** The second half. There is no interval while a source that is refreshed slowly has yet to count it. */
  addCompletions({ reading, pollError }: Frame, sample: Sample): Sample {
    const step = this.steps.next(reading, sample.interval);
    const failure =
      pollError === undefined
        ? []
        : warning('completions-failed', `Requests cannot be counted: ${pollError}`);
    return { ...sample, ...step, warnings: sample.warnings.concat(failure, step.warnings) };
  }

  private start(): void {
    const { collector, service, sysfs, capacities } = this.settings;
    this.steps = new CompletionSteps();
    this.service = service && new Service(service, sysfs);
    this.collectors =
      collector === 'linux' ? linuxCollectors(this.service, capacities) : portableCollectors();
  }

  private hasRebooted(files: HostFiles): boolean {
    const known = this.bootId;
    this.bootId = files.read(BOOT_ID_PATH) ?? known;
    return known !== null && known !== this.bootId;
  }
}

function run(collector: Collector, pass: Pass): CollectorStatus {
  const status: CollectorStatus = { name: collector.name, up: true, durationSeconds: 0 };
  const startedAt = performance.now();
  try {
    collector.collect(pass);
  } catch (error) {
    status.up = false;
    status.error = messageOf(error);
    const message = `The ${collector.name} collector failed, so a limit there would go unnoticed: ${status.error}. Check --path.procfs, --path.sysfs and the agent's access to them.`;
    const isAbsent = error instanceof ServiceNotFound;
    pass.warnings.push(
      isAbsent ? warning('service-not-found', status.error) : warning('collector-failed', message),
    );
  }
  status.durationSeconds = (performance.now() - startedAt) / 1000;
  return status;
}
