import type { Series } from '../../agent/completions/counters/select.js';
import { MemoryFiles } from '../../agent/host/memory.js';
import { HOUR_SECONDS } from '../../shared/units.js';
import { diskLine, linkLine, statText, taskFiles, V2_MOUNT } from '../../test/agent/collectors/fake-host.js';

/** Some things, of which the oldest gives way to one with a new number at every turn. */
function aliveAt(elapsed: number, count: number, turnSeconds: number): number[] {
  return Array.from({ length: count }, (_, index) => Math.floor(elapsed / turnSeconds) + index);
}

/** A service whose disks, links, threads and request classes keep being replaced by ones never seen before. */
export class ChurningHost {
  readonly files = new MemoryFiles();
  readonly seen = { disks: 0, links: 0, threads: 0, classes: 0 };
  private paths: string[] = [];
  private requests = 0;
  private classCounts = new Map<number, number>();

  /** Moves on to `elapsed`, and returns the application's counters. */
  advance(elapsed: number, seconds: number): Series[] {
    const requests = Math.round(
      seconds * (60 + 40 * Math.sin((2 * Math.PI * elapsed) / (24 * HOUR_SECONDS))),
    );
    const total = (this.requests += requests);
    const disks = aliveAt(elapsed, 4, HOUR_SECONDS);
    const links = aliveAt(elapsed, 2, 2 * HOUR_SECONDS);
    const threads = aliveAt(elapsed, 8, 120);
    const classes = aliveAt(elapsed, 6, HOUR_SECONDS);
    for (const [kind, alive] of Object.entries({ disks, links, threads, classes })) {
      this.seen[kind as keyof typeof this.seen] = alive.at(-1)! + 1;
    }

    const ticks = Math.round(total / 2);
    const cpu = `${ticks} 0 0 ${elapsed * 100 - ticks}`;
    const io = { ios: total, busy: total % 2 ** 32, weighted: total % 2 ** 32 };
    this.replace(
      Object.assign(
        {
          'proc/stat': statText({ 0: cpu, 1: cpu }),
          'proc/diskstats': disks.map((disk) => diskLine(`nvme${disk}n1`, io)).join(''),
          'proc/net/dev': links.map((link) => linkLine(`eth${link}`, 500 * total, 9000 * total)).join(''),
          'proc/self/mountinfo': V2_MOUNT,
          'sys/fs/cgroup/app/cgroup.procs': '7\n',
          'sys/fs/cgroup/app/cpu.stat': `usage_usec ${total * 8000}\n`,
        },
        taskFiles({ pid: 7 }),
        ...threads.map((id) =>
          taskFiles({ pid: 7, tid: 10 + id, name: `job-${id}`, cpuSeconds: total / 1000 }),
        ),
        ...links.map((link) => ({ [`sys/class/net/eth${link}/speed`]: '1000\n' })),
      ),
    );

    const counts = this.classCounts;
    this.classCounts = new Map(classes.map((id) => [id, (counts.get(id) ?? 0) + requests / classes.length]));
    return Array.from(this.classCounts, ([id, count]) => {
      const labels = new Map([['route', `/v${id}`]]);
      return { key: String(id), labels, count, sumSeconds: 0.02 * count, countsPolls: false };
    });
  }

  private replace(texts: Record<string, string>): void {
    for (const path of this.paths) if (!(path in texts)) this.files.write(path, null);
    this.paths = Object.keys(texts);
    for (const path of this.paths) this.files.write(path, texts[path]!);
  }
}
