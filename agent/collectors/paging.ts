import { SignalCounters, type Collector, type Pass } from './collector.js';
import { badLine, keyedNumber } from './kernel/lines.js';

const VMSTAT_PATH = 'proc/vmstat';

/** Evidence for warnings only, so a host without the file is no failure. */
export class PagingCollector implements Collector {
  readonly name = 'paging';
  private readonly signals = new SignalCounters();

  collect(pass: Pass): void {
    const text = pass.files.read(VMSTAT_PATH);
    if (text === null) return;
    if (!/^\w+ \d+$/m.test(text)) throw badLine(VMSTAT_PATH, text);
    const swappedIn = keyedNumber(text, 'pswpin');
    this.signals.report(pass, {
      swappedPages: swappedIn === undefined ? undefined : swappedIn + (keyedNumber(text, 'pswpout') ?? 0),
      majorFaults: keyedNumber(text, 'pgmajfault'),
    });
  }
}
