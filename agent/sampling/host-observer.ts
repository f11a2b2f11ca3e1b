import type { Frame, HostSettings, ServiceSettings } from '../captures/frame.js';
import type { HostFiles } from '../host/files.js';
import { GlitchFilter } from './glitch-filter.js';
import { Observer } from './observer.js';
import type { NamedSample, Sample } from './sample.js';
import { ServiceCpuTime } from './service-cpu-time.js';

interface Watched {
  observer: Observer;
  filter: GlitchFilter;
  cpuTime: ServiceCpuTime;
  latest?: Sample;
}

/** The services of one host, live or replayed. Each has its own collectors, and all read the same files. */
export class HostObserver {
  private readonly services = new Map<string, Watched>();

  /** @param exhaustive See Pass. */
  constructor(
    private readonly host: HostSettings,
    private readonly exhaustive: boolean,
  ) {}

  /** A name that is already watched starts afresh. */
  add(name: string, settings: ServiceSettings): void {
    const observer = new Observer({ ...this.host, ...settings }, this.exhaustive);
    this.services.set(name, { observer, filter: new GlitchFilter(), cpuTime: new ServiceCpuTime(observer) });
  }

  /** Returns the interval that the service still held. */
  remove(name: string): NamedSample[] {
    const held = this.flush([name]);
    this.services.delete(name);
    return held;
  }

  /** A service may be missing from `frames`: its next interval then spans the gap. */
  observe(frames: ReadonlyMap<string, Frame>, files: HostFiles): NamedSample[] {
    const collected = [...frames].flatMap(([name, frame]) => {
      const watched = this.services.get(name);
      if (!watched) return [];
      const sample = watched.observer.collect(frame, files);
      watched.cpuTime.add(frame.monotonic, sample.interval);
      return { name, frame, watched, sample };
    });
    const cpuTimes = Array.from(this.services.values(), ({ cpuTime }) => cpuTime);
    return collected.map(({ name, frame, watched, sample: raw }) => {
      watched.cpuTime.noteOthers(cpuTimes, raw.interval);
      const isBreak = raw.interval === null;
      const sample = watched.observer.addCompletions(frame, raw);
      const retractedSeconds = sample.retractedSeconds && watched.filter.retract(sample.retractedSeconds);
      const { interval, warnings } = isBreak ? watched.filter.flush() : watched.filter.next(sample.interval);
      watched.latest = { ...sample, interval, retractedSeconds, warnings: [...sample.warnings, ...warnings] };
      return { ...watched.latest, name };
    });
  }

  /** The intervals that wait for a sample that will not come, each with its service's latest status. */
  flush(names: Iterable<string> = this.services.keys()): NamedSample[] {
    return [...names].flatMap((name) => {
      const watched = this.services.get(name);
      if (!watched?.latest) return [];
      const { interval, warnings } = watched.filter.flush();
      const { collectors, warnings: standing } = watched.latest;
      return { name, interval, collectors, warnings: [...standing, ...warnings] };
    });
  }
}
