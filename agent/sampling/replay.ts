import type { Capacities } from '../../shared/capacity.js';
import type { Interval } from '../../shared/interval.js';
import { warning, type Warning } from '../../shared/warning.js';
import type { HostFiles } from '../host/files.js';
import { MemoryFiles } from '../host/memory.js';
import type { HostSettings } from '../captures/frame.js';
import { Observer } from './observer.js';
import type { Sample } from './sample.js';
import { WarningLog } from './warning-log.js';
import type { CaptureLine } from '../captures/format.js';
import { readCapture } from '../captures/reader.js';

export { looksLikeCapture } from '../captures/signature.js';

export interface Replay {
  intervals: Interval[];
  /** Whatever was wrong at any time during the recording. */
  warnings: Warning[];
  /** Those declared for the recording, and over them those given now. The analysis should apply these. */
  capacities: Capacities;
}

/** Runs the collectors over a capture, as if on the host that it came from. */
export async function replayCapture(
  path: string,
  options: { capacities?: Capacities } = {},
): Promise<Replay> {
  const intervals: Interval[] = [];
  const log = new WarningLog();
  let capacities: Capacities = {};
  let host: RecordedHost | undefined;
  for await (const entry of readCapture(path)) {
    if ('settings' in entry) {
      capacities = { ...capacities, ...entry.settings.capacities, ...options.capacities };
      host = new RecordedHost({ ...entry.settings, capacities });
    } else if ('line' in entry) {
      const { interval, warnings } = host!.sample(entry.line);
      if (interval) intervals.push(interval);
      log.add(warnings);
    } else {
      const message = `${path} is cut off after line ${entry.cutAfterLine}, and was read up to there. Copy or record it again if the rest matters.`;
      log.add([warning('capture-cut-off', message)]);
    }
  }
  return { intervals, warnings: log.all(), capacities };
}

class RecordedHost implements HostFiles {
  private readonly files = new MemoryFiles();
  private readonly listings = new Map<string, readonly string[]>();
  private readonly observer: Observer;
  private sourceWarnings: Warning[] = [];

  constructor(settings: HostSettings) {
    this.observer = new Observer(settings, true);
  }

  read(path: string): string | null {
    return this.files.read(path);
  }

  list(path: string): readonly string[] {
    return this.listings.get(path) ?? this.files.list(path);
  }

  sample(line: CaptureLine): Sample {
    for (const [path, text] of Object.entries(line.files ?? {})) this.files.write(path, text);
    for (const [path, names] of Object.entries(line.directories ?? {})) this.listings.set(path, names);
    this.sourceWarnings = line.warnings ?? this.sourceWarnings;
    const { time, monotonic, completions: totals, responses, restarted, pollError } = line;
    const reading = totals ? { totals, responses, restarted } : null;
    return this.observer.observe(
      { time, monotonic, reading, pollError, sourceWarnings: this.sourceWarnings },
      this,
    );
  }
}
