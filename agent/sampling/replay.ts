import type { Capacities } from '../../shared/capacity.js';
import type { Interval } from '../../shared/interval.js';
import { getOrAdd } from '../../shared/lists.js';
import { warning, type Warning } from '../../shared/warning.js';
import type { RecordedPoll } from '../captures/format.js';
import { UNNAMED, type Frame, type ServiceSettings } from '../captures/frame.js';
import { readCapture, type Header, type RecordedSample } from '../captures/reader.js';
import { MemoryFiles } from '../host/memory.js';
import { retract } from './completion-steps.js';
import { HostObserver } from './host-observer.js';
import type { NamedSample } from './sample.js';
import { WarningLog } from './warning-log.js';

export { looksLikeCapture } from '../captures/signature.js';

export interface ServiceReplay {
  intervals: Interval[];
  /** Whatever was wrong at any time during the recording. */
  warnings: Warning[];
  /** Those declared for the recording, and over them those given now. The analysis should apply these. */
  capacities: Capacities;
}

/** The unnamed service, with the warnings about the file itself. */
export interface Replay extends ServiceReplay {
  /** Only in a capture of named services. */
  services?: (ServiceReplay & { name: string })[];
}

/** Runs the collectors over a capture, as if on the host that it came from. */
export async function replayCapture(
  path: string,
  options: { capacities?: Capacities } = {},
): Promise<Replay> {
  const replayer = new Replayer(options.capacities ?? {});
  for await (const entry of readCapture(path)) {
    if ('header' in entry) {
      replayer.start(entry.header);
    } else if ('sample' in entry) {
      replayer.sample(entry.sample);
    } else {
      const message = `${path} is cut off after line ${entry.cutAfterLine}, and was read up to there. Copy or record it again if the rest matters.`;
      replayer.recordOf(UNNAMED).log.add([warning('capture-cut-off', message)]);
    }
  }
  return replayer.finish();
}

interface ServiceRecord {
  intervals: Interval[];
  log: WarningLog;
  capacities: Capacities;
  sourceWarnings: Warning[];
}

class Replayer {
  private readonly records = new Map<string, ServiceRecord>();
  private files = new RecordedFiles();
  private observer: HostObserver | undefined;
  private isNamed = false;

  constructor(private readonly capacities: Capacities) {}

  start({ host, unnamed }: Header): void {
    this.keep(this.observer?.flush());
    this.files = new RecordedFiles();
    this.observer = new HostObserver(host, true);
    if (unnamed) this.add(UNNAMED, unnamed);
    else this.isNamed = true;
  }

  sample(sample: RecordedSample): void {
    this.files.update(sample);
    for (const name of sample.removed ?? []) this.keep(this.observer?.remove(name));
    for (const { name, settings } of sample.services) if (settings) this.add(name, settings);
    const frames = new Map(sample.services.map((poll) => [poll.name, this.frameOf(sample, poll)]));
    this.keep(this.observer?.observe(frames, this.files));
  }

  finish(): Replay {
    this.keep(this.observer?.flush());
    const replayOf = (name: string): ServiceReplay => {
      const { intervals, log, capacities } = this.recordOf(name);
      return { intervals, warnings: log.all(), capacities };
    };
    const names = [...this.records.keys()].filter((name) => name !== UNNAMED);
    const services = names.map((name) => ({ name, ...replayOf(name) }));
    return { ...replayOf(UNNAMED), ...(this.isNamed && { services }) };
  }

  recordOf(name: string): ServiceRecord {
    const { capacities } = this;
    return getOrAdd(this.records, name, () => ({
      intervals: [],
      log: new WarningLog(),
      capacities,
      sourceWarnings: [],
    }));
  }

  private add(name: string, { service, capacities }: ServiceSettings): void {
    const record = this.recordOf(name);
    record.capacities = { ...record.capacities, ...capacities, ...this.capacities };
    record.sourceWarnings = [];
    this.keep(this.observer?.remove(name));
    this.observer?.add(name, { service, capacities: record.capacities });
  }

  private frameOf({ time, monotonic }: RecordedSample, poll: RecordedPoll): Frame {
    const { name, settings, completions: totals, warnings, pollError, ...rest } = poll;
    const record = this.recordOf(name);
    record.sourceWarnings = warnings ?? record.sourceWarnings;
    const reading = totals ? { totals, ...rest } : null;
    return { time, monotonic, reading, pollError, sourceWarnings: record.sourceWarnings };
  }

  private keep(samples: readonly NamedSample[] = []): void {
    for (const { name, interval, warnings, retractedSeconds } of samples) {
      const { intervals, log } = this.recordOf(name);
      if (retractedSeconds) retract(intervals, retractedSeconds);
      if (interval) intervals.push(interval);
      log.add(warnings);
    }
  }
}

/** A recorded listing also names directories below which nothing was read. */
class RecordedFiles extends MemoryFiles {
  private readonly listings = new Map<string, readonly string[]>();

  override list(path: string): readonly string[] {
    return this.listings.get(path) ?? super.list(path);
  }

  update({ files = {}, directories = {} }: RecordedSample): void {
    for (const [path, text] of Object.entries(files)) this.write(path, text);
    for (const [path, names] of Object.entries(directories)) this.listings.set(path, names);
  }
}
