import { sumOf } from '../../shared/arithmetic.js';
import type { Frame, HostSettings, ServiceSettings } from '../captures/frame.js';
import type { Service } from '../collectors/service/service.js';
import type { HostFiles } from '../host/files.js';
import { GlitchFilter } from './glitch-filter.js';
import { Observer } from './observer.js';
import type { NamedSample, Sample } from './sample.js';

interface Watched {
  observer: Observer;
  filter: GlitchFilter;
  /** The CPUs that it kept busy in its latest interval. */
  cpuLoad: number;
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
    this.services.set(name, { observer, filter: new GlitchFilter(), cpuLoad: 0 });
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
      const { interval } = sample;
      watched.cpuLoad = interval ? (interval.resources.cpu?.serviceBusySeconds ?? 0) / interval.seconds : 0;
      return { name, frame, watched, sample };
    });
    return collected.map(({ name, frame, watched, sample: raw }) => {
      this.addOtherServices(watched, raw);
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

  /** Other services are this one's background, even when their loads move with its own. */
  private addOtherServices(own: Watched, { interval }: Sample): void {
    const cpu = interval?.resources.cpu;
    if (!interval || cpu?.serviceBusySeconds === undefined || this.services.size === 1) return;
    const load = sumOf(this.services.values(), (other) =>
      other === own ? 0 : other.cpuLoad * competingShare(own.observer.service, other.observer.service),
    );
    const restSeconds = Math.max(0, (cpu.busySeconds ?? 0) - cpu.serviceBusySeconds);
    cpu.otherServicesBusySeconds = Math.min(load * interval.seconds, restSeconds);
  }
}

/** How much of another service's CPU time falls on this one's CPUs. None of a part of this one does. */
function competingShare(own: Service | undefined, other: Service | undefined): number {
  const otherPid = other?.members?.pids[0];
  if (otherPid !== undefined && own?.members?.pids.includes(otherPid)) return 0;
  const [ownCpus, otherCpus] = [own?.allowedCpus, other?.allowedCpus];
  if (!ownCpus || !otherCpus) return 1;
  return sumOf(otherCpus, (cpu) => Number(ownCpus.has(cpu))) / otherCpus.size;
}
