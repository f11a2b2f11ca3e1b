import { clamp, sumOf } from '../../shared/arithmetic.js';
import type { Interval } from '../../shared/interval.js';
import type { Service } from '../collectors/service/service.js';
import type { Observer } from './observer.js';

/** One service's CPU time, and that of the others over its intervals, though they may be sampled at other moments. */
export class ServiceCpuTime {
  private totalSeconds = 0;
  private latest = { monotonic: 0, busySeconds: 0, seconds: Infinity };
  /** Each other service's CPU time as of this one's latest sample. */
  private othersSeconds = new Map<ServiceCpuTime, number>();
  /** Their time that fitted into no interval yet; below zero where too much was expected of them. */
  private owedSeconds = 0;

  constructor(private readonly observer: Pick<Observer, 'service'>) {}

  add(monotonic: number, interval: Interval | null): void {
    const busySeconds = interval?.resources.cpu?.serviceBusySeconds ?? 0;
    this.totalSeconds += busySeconds;
    this.latest = { monotonic, busySeconds, seconds: interval?.seconds ?? Infinity };
  }

  /** Writes the others' time into its interval. They are its background, even when their loads move with its own. */
  noteOthers(all: readonly ServiceCpuTime[], interval: Interval | null): void {
    const others = all.filter((other) => other !== this);
    const before = this.othersSeconds;
    this.othersSeconds = new Map(others.map((other) => [other, other.secondsAt(this.latest.monotonic)]));
    const cpu = interval?.resources.cpu;
    if (cpu?.serviceBusySeconds === undefined || others.length === 0) return;

    let [dueSeconds, mostOwedSeconds] = [this.owedSeconds, 0];
    for (const [other, seconds] of this.othersSeconds) {
      const share = competingShare(this.observer.service, other.observer.service);
      dueSeconds += share * (seconds - (before.get(other) ?? 0));
      mostOwedSeconds += share * other.latest.busySeconds;
    }
    const restSeconds = Math.max(0, (cpu.busySeconds ?? 0) - cpu.serviceBusySeconds);
    cpu.otherServicesBusySeconds = clamp(dueSeconds, 0, restSeconds);
    // Dropped, it would be nobody's time that rises with the load, and so be charged to this service.
    this.owedSeconds = clamp(dueSeconds - cpu.otherServicesBusySeconds, -mostOwedSeconds, mostOwedSeconds);
  }

  /** Since its latest sample, it is taken to have kept its load. */
  private secondsAt(monotonic: number): number {
    const { latest } = this;
    return this.totalSeconds + (latest.busySeconds / latest.seconds) * (monotonic - latest.monotonic);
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
