import { parseServiceTarget } from '../../../agent/collectors/service/target.js';
import { MemoryFiles } from '../../../agent/host/memory.js';
import { Observer } from '../../../agent/sampling/observer.js';
import { parseCapacities } from '../../../shared/capacity.js';

export const V2_MOUNT = '30 24 0:26 / /sys/fs/cgroup rw shared:4 - cgroup2 cgroup2 rw\n';

export function v1Mounts(...controllers: string[]) {
  return controllers
    .map((name) => `31 24 0:27 / /sys/fs/cgroup/${name} rw - cgroup cgroup rw,${name}\n`)
    .join('');
}

/** /proc/stat from the fields of each CPU's line. */
export function statText(cpus: Record<number, string>) {
  const lines = Object.entries(cpus).map(([cpu, fields]) => `cpu${cpu} ${fields}\n`);
  const rows = Object.values(cpus).map((fields) => fields.split(' ').map(BigInt));
  const totals = rows.reduce((sums, row) => sums.map((sum, field) => sum + row[field]!));
  return `cpu  ${totals.join(' ')}\n${lines.join('')}`;
}

export function diskLine(name: string, { ios = 0, busy = 0, weighted = 0, device = '8 0' } = {}) {
  return `   ${device} ${name} ${ios} 0 ${ios * 8} 0 0 0 0 0 0 ${busy} ${weighted}\n`;
}

export function linkLine(name: string, rxBytes: number, txBytes: number) {
  return `${name}:${rxBytes} ${Math.ceil(rxBytes / 1000)} 0 0 0 0 0 0 ${txBytes} ${Math.ceil(txBytes / 1000)} 0 0 0 0 0 0\n`;
}

export interface Task {
  pid: number;
  tid?: number;
  name?: string;
  parent?: number;
  cpuSeconds?: number;
  childSeconds?: number;
  state?: string;
  threads?: number;
  start?: number;
}

function userAndSystem(seconds: number) {
  const ticks = Math.round(seconds * 100);
  return `${ticks - (ticks >> 2)} ${ticks >> 2}`;
}

export function taskFiles(task: Task) {
  const {
    pid,
    tid = pid,
    name = 'app',
    parent = 1,
    cpuSeconds = 0,
    childSeconds = 0,
    state = 'S',
    threads = 1,
    start = pid,
  } = task;
  const stat = `${tid} (${name}) ${state} ${parent} 1 1 0 -1 0 0 0 0 0 ${userAndSystem(cpuSeconds)} ${userAndSystem(childSeconds)} 20 0 ${threads} 0 ${start} 0 0\n`;
  return {
    [`proc/${pid}/task/${tid}/stat`]: stat,
    [`proc/${pid}/task/${tid}/schedstat`]: `${Math.round(cpuSeconds * 1e9)} 0 1\n`,
    ...(tid === pid && { [`proc/${pid}/stat`]: stat }),
  };
}

export type Changes = Record<string, string | null>;

export function removed(files: Changes): Changes {
  return Object.fromEntries(Object.keys(files).map((path) => [path, null]));
}

interface HostOptions {
  service?: string;
  capacities?: string[];
  sysfs?: string;
}

/** The collectors as the daemon runs them, over files in memory and with 5 s between samples. */
export function fakeHost({ service, capacities = [], sysfs = '/sys' }: HostOptions = {}) {
  const files = new MemoryFiles();
  const target = service === undefined ? undefined : parseServiceTarget(service);
  const observer = new Observer(
    {
      collector: 'linux',
      clockTicksPerSecond: 100,
      service: target,
      capacities: parseCapacities(capacities),
      sysfs,
    },
    false,
  );
  let monotonic = 0;
  const write = (changes: Changes) =>
    Object.entries(changes).forEach(([path, text]) => files.write(path, text));
  write({ 'proc/stat': statText({ 0: '0 0 0 0' }), 'proc/diskstats': '', 'proc/net/dev': '' });

  function sample(changes: Changes = {}) {
    write(changes);
    monotonic += 5;
    let reads = 0;
    const counted = {
      read: (path: string) => (reads++, files.read(path)),
      list: (path: string) => (reads++, files.list(path)),
      digest: (path: string) => (reads++, files.digest(path)),
    };
    const taken = observer.observe(
      { time: monotonic, monotonic, reading: null, sourceWarnings: [] },
      counted,
    );
    return {
      ...taken,
      reads,
      resources: taken.interval?.resources ?? {},
      signals: taken.interval?.signals,
      down: taken.collectors.filter(({ up }) => !up).map(({ name }) => name),
      codes: taken.warnings.map(({ code }) => code),
    };
  }

  /** Takes `count` samples of files that depend on the sample's number, and returns the last. */
  function run(count: number, filesAt: (step: number) => Changes) {
    return Array.from({ length: count }, (_, step) => sample(filesAt(step))).at(-1)!;
  }
  return { observer, write, sample, run };
}
