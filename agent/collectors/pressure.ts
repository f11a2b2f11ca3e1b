import { CachedRead, SignalCounters, type Collector, type Pass } from './collector.js';
import { badLine } from './kernel/lines.js';

/** Pressure stall information (the kernel's accounting/psi). Many kernels run without it, which is no failure. */
export class PressureCollector implements Collector {
  readonly name = 'pressure';
  private readonly signals = new SignalCounters();
  private readonly isPresent = new CachedRead<boolean>();

  collect(pass: Pass): void {
    const has = (resource: string): boolean => pass.files.read(`proc/pressure/${resource}`) !== null;
    if (!this.isPresent.get(pass, () => ['cpu', 'io', 'memory'].some(has))) return;
    this.signals.report(pass, {
      cpuStallSeconds: stallSeconds(pass, 'proc/pressure/cpu'),
      ioStallSeconds: stallSeconds(pass, 'proc/pressure/io'),
      memoryStallSeconds: stallSeconds(pass, 'proc/pressure/memory'),
    });
  }
}

function stallSeconds(pass: Pass, path: string): number | undefined {
  const text = pass.files.read(path);
  if (text === null) return undefined;
  const microseconds = /^some .*total=(\d{1,20})$/m.exec(text)?.[1];
  if (microseconds === undefined) throw badLine(path, text);
  return +microseconds / 1e6;
}
