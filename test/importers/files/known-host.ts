// A host of known demands, written out as sysstat and a web server would write it.
import { epoch, iso } from './importing.js';

const CPUS = 4;

/** 40 ms of CPU, 2 ms of disk and 125 kB sent for each request, over 5% of other work. */
export function knownHost({ start = '2026-03-14T23:50:00Z', step = 60, count = 20 } = {}) {
  return Array.from({ length: count }, (_, index) => {
    const rate = 2 + ((index * index * 7 + index * 3) % 19);
    const time = epoch(start) + (index + 1) * step;
    return { time, step, rate, cpu: 5 + rate, disk: 0.2 * rate, sentKiB: (rate * 125_000) / 1024 };
  });
}

type Steps = ReturnType<typeof knownHost>;
type Step = Steps[number];

const CPU_COLUMNS = ['%user', '%nice', '%system', '%iowait', '%steal', '%idle'];
const cpuRow = ({ cpu }: Step) => [cpu - 2, 0.5, 1.5, 7, 3, 90 - cpu];
const DISK_COLUMNS = ['tps', 'rkB/s', 'wkB/s', 'areq-sz', 'aqu-sz', 'await', '%util'];
const diskRow = ({ rate, disk }: Step) => [2 * rate, 3 * rate, 5 * rate, 4, disk / 50, 2, disk];
const LINK_COLUMNS = ['rxpck/s', 'txpck/s', 'rxkB/s', 'txkB/s', 'rxcmp/s', 'txcmp/s', 'rxmcst/s', '%ifutil'];
const linkRow = ({ rate, sentKiB }: Step) => [rate, 90 * rate, 0, sentKiB, 0, 0, 0, rate / 10];
const DISKS = ['nvme0n1', 'nvme0n1p1', 'vg0-root', 'loop0'];

const ACTIVITIES = [
  { item: 'CPU', columns: CPU_COLUMNS, names: ['all', '0', '1', '2', '3'], row: cpuRow },
  { item: null, columns: ['proc/s', 'cswch/s'], names: [''], row: ({ rate }: Step) => [1, 100 * rate] },
  { item: 'DEV', columns: DISK_COLUMNS, names: DISKS, row: diskRow },
  { item: 'IFACE', columns: LINK_COLUMNS, names: ['lo', 'eth0', 'bond0'], row: linkRow },
];

const clock24 = (time: number) => iso(time).slice(11);
export function clock12(time: number) {
  const hour = new Date(time * 1000).getUTCHours();
  return `${String(hour % 12 || 12).padStart(2, '0')}${iso(time).slice(13)} ${hour < 12 ? 'AM' : 'PM'}`;
}
const banner = (date: string) => `Linux 6.1.0-18-amd64 (web1) \t${date} \t_x86_64_\t(${CPUS} CPU)\n`;
const startOf = (steps: Steps) => steps[0].time - steps[0].step;

/** From a file, sar prints one activity after another; `live`, it prints them all at each step. */
export function sarText(
  steps: Steps,
  { date = iso(startOf(steps)).slice(0, 10), clock = clock24, mark = '.', live = false } = {},
) {
  const line = (start, cells) =>
    `${start.padEnd(11)}${cells
      .filter((cell) => cell)
      .map((cell) => ` ${cell.padStart(9)}`)
      .join('')}\n`;
  const section = (part: Steps, { item, columns, names, row }) => {
    const rows = (start, step) =>
      names
        .map((name) => line(start, [name, ...row(step).map((value) => value.toFixed(2).replace('.', mark))]))
        .join('');
    const body = part.map((step) => rows(clock(step.time), step)).join('');
    return `\n${line(clock(startOf(part)), [item, ...columns])}${body}${live ? '' : rows('Average:', part[0])}`;
  };
  const parts = live ? steps.map((step) => [step]) : [steps];
  return (
    banner(date) + parts.flatMap((part) => ACTIVITIES.map((activity) => section(part, activity))).join('')
  );
}

export function sadfTable(steps: Steps, stamp = (time: number) => `${iso(time).replace('T', ' ')} UTC`) {
  const line = (cells) => `${cells.filter((cell) => cell).join(';')}\n`;
  return ACTIVITIES.map(({ item, columns, names, row }) => {
    const rows = steps.flatMap((step) =>
      names.map((name) =>
        line([
          'web1',
          step.step,
          stamp(step.time),
          name.replace('all', '-1'),
          ...row(step).map((value) => value.toFixed(2)),
        ]),
      ),
    );
    return line(['# hostname;interval;timestamp', item, ...columns]) + rows.join('');
  }).join('');
}

/** `sadf -dh`: everything about one time on one line. */
export function sadfLines(steps: Steps) {
  const header = ACTIVITIES.map(({ item, columns }) =>
    item ? `${item};${columns.join(';')}[...]` : columns.join(';'),
  );
  const cells = (step) =>
    ACTIVITIES.flatMap(({ names, row }) =>
      names.flatMap((name) => [name.replace('all', '-1'), ...row(step).map((value) => value.toFixed(2))]),
    );
  const rows = steps.map((step) => ['web1', step.step, step.time, ...cells(step).filter(Boolean)].join(';'));
  return [`# hostname;interval;timestamp;${header.join(';')}`, ...rows].join('\n');
}

const keyed = (keys: string, values: number[]) =>
  Object.fromEntries(keys.split(' ').map((key, index) => [key, values[index]]));
const cpuJson = (step) => keyed('user nice system iowait steal idle', cpuRow(step));
const document = (statistics, indent) =>
  JSON.stringify(
    { sysstat: { hosts: [{ nodename: 'web1', 'number-of-cpus': CPUS, statistics }] } },
    null,
    indent,
  );

export function sadfJson(steps: Steps, indent = 0) {
  const statistics = steps.map((step) => ({
    timestamp: { date: iso(step.time).slice(0, 10), time: clock24(step.time), utc: 1, interval: step.step },
    'cpu-load': [{ cpu: 'all', ...cpuJson(step) }],
    'process-and-context-switch': { proc: 1, cswch: 100 * step.rate },
    disk: DISKS.map((name) => ({
      'disk-device': name,
      ...keyed('tps rkB wkB areq-sz aqu-sz await util-percent', diskRow(step)),
    })),
    network: {
      'net-dev': [
        { iface: 'eth0', ...keyed('rxpck txpck rxkB txkB rxcmp txcmp rxmcst ifutil-percent', linkRow(step)) },
      ],
    },
  }));
  return document(statistics, indent);
}

const withSinceBoot = (steps: Steps) => [{ ...steps[0], time: startOf(steps), cpu: 77, disk: 66 }, ...steps];
const iostatRow = ({ rate, disk }: Step) => [rate, rate, 3 * rate, 5 * rate, disk / 50, disk];

export function iostatText(
  steps: Steps,
  stamp: ((time: number) => string) | null = (time) => `${iso(time)}+0000`,
) {
  const figures = (values) => values.map((value) => value.toFixed(2).padStart(9)).join('');
  const reports = withSinceBoot(steps).map((step) =>
    [
      stamp?.(step.time) ?? '',
      `avg-cpu:  ${CPU_COLUMNS.join('  ')}\n${figures(cpuRow(step))}\n`,
      'Device      r/s    w/s    rkB/s    wkB/s  aqu-sz  %util',
      ...DISKS.map((name) => name.padEnd(12) + figures(iostatRow(step))),
    ].join('\n'),
  );
  return `${banner('03/14/26')}\n${reports.join('\n\n')}\n`;
}

export function iostatJson(steps: Steps) {
  const statistics = withSinceBoot(steps).map((step) => ({
    timestamp: `${iso(step.time)}+0000`,
    'avg-cpu': cpuJson(step),
    disk: DISKS.map((name) => ({
      disk_device: name,
      ...keyed('r/s w/s rkB/s wkB/s aqu-sz util', iostatRow(step)),
    })),
  }));
  return document(statistics, 2);
}

/** Each request's time, spread evenly over its step. */
export const requestTimes = (steps: Steps) =>
  steps.flatMap(({ time, step, rate }) =>
    Array.from({ length: rate * step }, (_, index) => time - step + (index + 0.5) / rate),
  );

export function accessLog(steps: Steps, { offsetHours = 0, ending = '' } = {}) {
  const zone = `${offsetHours < 0 ? '-' : '+'}${String(Math.abs(offsetHours) * 100).padStart(4, '0')}`;
  const line = (time) => {
    const [, day, month, year, clock] = new Date((time + offsetHours * 3600) * 1000).toUTCString().split(' ');
    return `192.0.2.7 - - [${day}/${month}/${year}:${clock} ${zone}] "GET /shop/1 HTTP/1.1" 200 512 "-" "curl/8.500"${ending}\n`;
  };
  return requestTimes(steps).map(line).join('');
}
