import { messageOf } from '../../shared/errors.js';
import type { Interval } from '../../shared/interval.js';
import { warning, type Warning } from '../../shared/warning.js';
import type { Collector, Pass } from '../collectors/collector.js';
import { linuxCollectors } from '../collectors/linux.js';
import { portableCollectors } from '../collectors/portable/portable.js';
import { ServiceNotFound } from '../collectors/service/service.js';
import { BOOT_ID_PATH, type HostFiles } from '../host/files.js';
import { completionStep } from './completion-steps.js';
import type { Frame, HostSettings } from '../captures/frame.js';
import type { CollectorStatus, Sample } from './sample.js';

/** Turns frames into intervals. It does no I/O but through HostFiles, so a replay matches the live run. */
export class Observer {
  private collectors: Collector[] = [];
  private last: Frame | undefined;
  private bootId: string | null = null;
  private passes = 0;

  /** @param exhaustive See Pass. */
  constructor(
    private readonly settings: HostSettings,
    private readonly exhaustive: boolean,
  ) {}

  observe(frame: Frame, files: HostFiles): Sample {
    const isContinuous = !this.hasRebooted(files) && frame.monotonic > (this.last?.monotonic ?? Infinity);
    const before = isContinuous ? this.last : undefined;
    if (!before) {
      this.collectors =
        this.settings.collector === 'linux' ? linuxCollectors(this.settings) : portableCollectors();
    }
    this.last = frame;
    const pass: Pass = {
      files,
      index: this.passes++,
      monotonic: frame.monotonic,
      seconds: before ? frame.monotonic - before.monotonic : 0,
      ticksPerSecond: this.settings.clockTicksPerSecond,
      exhaustive: this.exhaustive,
      resources: {},
      signals: {},
      warnings: [...frame.sourceWarnings],
    };
    const collectors = this.collectors.map((collector) => run(collector, pass));
    if (frame.pollError !== undefined) {
      pass.warnings.push(warning('completions-failed', `Requests cannot be counted: ${frame.pollError}`));
    }
    return { interval: before ? intervalOf(pass, before, frame) : null, collectors, warnings: pass.warnings };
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
    pass.warnings.push(failureWarning(collector, error));
  }
  status.durationSeconds = (performance.now() - startedAt) / 1000;
  return status;
}

function failureWarning({ name }: Collector, error: unknown): Warning {
  return error instanceof ServiceNotFound
    ? warning(
        'service-not-found',
        `${error.message}, so its threads and quotas are not measured. It is picked up when it starts; if it is running, check --service.`,
      )
    : warning(
        'collector-failed',
        `The ${name} collector failed, so a limit there would go unnoticed: ${messageOf(error)}. Check --path.procfs, --path.sysfs and the agent's access to them.`,
      );
}

function intervalOf(pass: Pass, before: Frame, now: Frame): Interval {
  const interval: Interval = {
    time: now.time,
    seconds: pass.seconds,
    completions: null,
    resources: pass.resources,
  };
  if (Object.keys(pass.signals).length > 0) interval.signals = pass.signals;
  if (!before.reading || !now.reading) return interval;
  const step = completionStep(before.reading, now.reading);
  if (!step) {
    pass.warnings.push(
      warning(
        'completions-restarted',
        'The request counter restarted or lost count, so that interval is left out. If this keeps happening, check that the source is one process and not several behind one address.',
      ),
    );
  }
  return Object.assign(interval, step);
}
