import { mkdirSync, renameSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { diskLine, linkLine, statText, taskFiles, V2_MOUNT } from '../../test/agent/collectors/fake-host.js';

export interface HostSize {
  cpus: number;
  disks: number;
  links: number;
  threads: number;
}

const PID = 1000;
const CGROUP = 'sys/fs/cgroup/system.slice/shop.service';

const each = <Item>(count: number, make: (index: number) => Item): Item[] =>
  Array.from({ length: count }, (_, index) => make(index));

/** The costliest host of its size: every disk and link is physical, and all of them and every thread work. */
export class ConstructedHost {
  constructor(
    readonly root: string,
    readonly size: HostSize,
  ) {
    const { disks, links, threads } = size;
    this.write({ 'proc/self/mountinfo': V2_MOUNT, [`${CGROUP}/cgroup.procs`]: `${PID}\n` });
    each(disks, (disk) => this.write({ [`sys/block/nvme${disk}n1/dev`]: `259:${disk}\n` }));
    each(links, (link) => {
      const files = { speed: '10000\n', duplex: 'full\n', operstate: 'up\n', 'device/uevent': '' };
      for (const [name, text] of Object.entries(files))
        this.write({ [`sys/class/net/eth${link}/${name}`]: text });
    });
    each(threads, (thread) =>
      this.write(taskFiles({ pid: PID, tid: PID + thread, name: `worker-${thread}` })),
    );
    this.advance(1);
  }

  /** Sets the counters to what they are after this many requests. */
  advance(requests: number): void {
    const { cpus, disks, links, threads } = this.size;
    const work = (index: number): number => Math.round(requests * (1 + (index % 7) / 10));
    const ticks = (cpu: number): string => `${Math.round(work(cpu) / 5)} 0 0 9000000 0 0 0 0 0 0`;
    const disk = (index: number): string =>
      diskLine(`nvme${index}n1`, {
        ios: work(index),
        busy: work(index),
        weighted: work(index),
        device: `259 ${index}`,
      });
    const nanoseconds = each(threads, (thread) => work(thread) * 100_000);
    this.write({
      'proc/stat': statText(each(cpus, ticks)),
      'proc/diskstats': each(disks, disk).join(''),
      'proc/net/dev': each(links, (link) => linkLine(`eth${link}`, 900 * work(link), 9000 * work(link))).join(
        '',
      ),
      'proc/net/snmp': `Tcp: PassiveOpens\nTcp: ${Math.round(requests)}\n`,
      [`${CGROUP}/cpu.stat`]: `usage_usec ${nanoseconds.reduce((sum, value) => sum + value) / 1000}\n`,
    });
    // In place, which is quicker; the text only ever grows.
    nanoseconds.forEach((value, thread) =>
      writeFileSync(join(this.root, `proc/${PID}/task/${PID + thread}/schedstat`), `${value} 0 1\n`, {
        flag: 'r+',
      }),
    );
  }

  /** By renaming, so that the daemon never sees half a file. */
  private write(files: Record<string, string>): void {
    for (const [path, text] of Object.entries(files)) {
      mkdirSync(dirname(join(this.root, path)), { recursive: true });
      writeFileSync(join(this.root, 'next'), text);
      renameSync(join(this.root, 'next'), join(this.root, path));
    }
  }
}
