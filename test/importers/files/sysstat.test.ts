import { describe, expect, it } from 'vitest';
import { epoch, importer, iso, overall, ratesOf } from './importing.js';
import {
  clock12,
  iostatJson,
  iostatText,
  knownHost,
  sadfJson,
  sadfLines,
  sadfTable,
  sarText,
} from './known-host.js';

const read = importer();
const steps = knownHost();
const share = (percent) => Number((percent / 100).toFixed(4));
const hostRates = ({ time, step, cpu, disk }) => ({
  time,
  seconds: step,
  throughput: null,
  cpu: share(cpu),
  'disk:nvme0n1': share(disk),
});
const allRates = (step) => ({
  ...hostRates(step),
  'network:eth0:rx': 0,
  'network:eth0:tx': step.rate / 1000,
});
const local = (hours, label) => (time) => `${iso(time + hours * 3600).replace('T', ' ')} ${label}`;
const BANNER = 'Linux 5.4.0 (db) \t2026-03-14 \t_x86_64_\t(8 CPU)\n';
const CPU_HEADER = 'CPU %user %nice %system %iowait %steal %idle';

describe('sar and sadf', () => {
  it.each([
    ['sar, across midnight', sarText(steps)],
    ['live sar', sarText(steps, { live: true })],
    ['sar with AM and PM', sarText(steps, { date: '03/14/2026', clock: clock12 })],
    ['sar with a zone after PM', sarText(steps, { clock: (time) => `${clock12(time)} UTC` })],
    ['German sar', sarText(steps, { date: '14.03.2026', mark: ',' })],
    [
      'Finnish sar',
      sarText(steps, {
        date: '14.03.2026',
        mark: ',',
        clock: (time) => iso(time).slice(11).replaceAll(':', '.'),
      }),
    ],
    [
      'Japanese sar',
      sarText(steps, {
        date: '2026年03月14日',
        clock: (time) =>
          iso(time)
            .slice(11)
            .replace(/(..):(..):(..)/, '$1時$2分$3秒'),
      }),
    ],
    ['coloured sar', sarText(steps).replace(/\d+\.\d\d\b/g, '\x1b[34;1m$&\x1b[0m')],
    ['sadf -d', sadfTable(steps)],
    ['sadf -d with decimal commas', sadfTable(steps).replaceAll('.', ',')],
    ['sadf -d turned into CSV', sadfTable(steps).replaceAll(';', ',')],
    ['sadf -d -U', sadfTable(steps, String)],
    ['sadf -d -T with a winter label in summer', sadfTable(steps, local(-4, 'EST'))],
    ['sadf -dh', sadfLines(steps)],
    ['sadf -j', sadfJson(steps, 2)],
    ['sadf -j on one line', sadfJson(steps)],
  ])('reads %s as the host was', async (_, text) => {
    const { intervals, codes } = await read(text);
    expect(intervals.map(ratesOf)).toEqual(steps.map(allRates));
    expect(codes).toEqual([]);
    expect(intervals[0].signals).toEqual({ contextSwitches: 200 * 60 });
    expect(intervals[0].resources.cpu).toMatchObject({ servers: 4, stolenSeconds: expect.closeTo(7.2) });
    expect(intervals[0].resources['disk:nvme0n1']).toMatchObject({ operations: 240, bytes: 16 * 1024 * 60 });
  });

  it('counts no interval across a restart, and takes the new number of CPUs', async () => {
    const { intervals } = await read(
      `${BANNER}10:00:00 ${CPU_HEADER}\n10:10:00 all 10 0 0 0 0 90\n10:17:00 LINUX RESTART (16 CPU)\n10:20:00 ${CPU_HEADER}\n10:30:00 all 5 0 0 0 0 95\n`,
    );
    expect(intervals.map(({ seconds, resources }) => [seconds, resources.cpu.servers])).toEqual([
      [600, 8],
      [600, 16],
    ]);
  });

  it('does not take the CPUs that -P picked for all there are', async () => {
    const { intervals } = await read(
      `${BANNER}10:00:00 ${CPU_HEADER}\n10:10:00 all 10 0 0 0 0 90\n10:10:00 3 80 0 0 0 0 20\n`,
    );
    expect(intervals[0].resources.cpu).toMatchObject({ servers: 8, busySeconds: expect.closeTo(480) });
  });

  it('asks for the CPU count when sadf does not give it', async () => {
    const text = `# hostname;interval;timestamp;${CPU_HEADER.replaceAll(' ', ';')}\ndb;10;1773500000;-1;25;0;0;0;0;75\n`;
    expect((await read(text)).codes).toEqual(['unknown-cpu-count']);
    const { intervals, codes } = await read(text, '--capacity cpu=8');
    expect([intervals[0].resources.cpu.busySeconds, codes]).toEqual([20, []]);
  });

  it('reads the columns of old versions, and drops numbered partitions', async () => {
    const header = '10:00:00 DEV tps rd_sec/s wr_sec/s avgrq-sz avgqu-sz await svctm %util';
    const row = (name) => `10:00:10 ${name} 5.00 8.00 2.00 2.00 0.50 1.00 1.00 30.00`;
    const { intervals } = await read(
      [BANNER, header, row('dev8-0'), row('dev8-1'), row('dev7-0')].join('\n'),
    );
    expect(intervals[0].resources).toEqual({
      'disk:dev8-0': {
        kind: 'disk',
        servers: 1,
        busySeconds: 3,
        operations: 50,
        bytes: 51_200,
        inFlightSeconds: 5,
      },
    });
  });

  it('counts a disk that -z left out as idle', async () => {
    const row = (clock, name) => `${clock} ${name} 1.00 0.90 60.00`;
    const text = [
      BANNER,
      '10:00:00 DEV tps aqu-sz %util',
      row('10:00:10', 'sda'),
      row('10:00:20', 'sdb'),
    ].join('\n');
    expect(overall(await read(text))).toMatchObject({ 'disk:sda': 0.3, 'disk:sdb': 0.3 });
  });

  it('keeps a stacked disk that has a declared limit', async () => {
    const { intervals } = await read(sarText(steps), '--capacity disk:vg0-root=500iops');
    expect(intervals[0].resources).toHaveProperty(['disk:vg0-root']);
  });

  it('follows the hour that happens twice, given the zone', async () => {
    const night = knownHost({ start: '2026-10-24T23:30:00Z', step: 600 });
    const clock = (time) => iso(time + (time < epoch('2026-10-25T01:00:00Z') ? 7200 : 3600)).slice(11);
    const { intervals } = await read(
      sarText(night, { date: '2026-10-25', clock }),
      '--time-zone Europe/Berlin',
    );
    expect(intervals.map(ratesOf)).toEqual(night.map(allRates));
  });

  it('settles a doubtful date by a later one in the file, or else names the flag', async () => {
    const day = (date) => sarText(knownHost({ start: '2026-03-02T10:00:00Z', count: 1 }), { date });
    expect(iso((await read(day('02/03/26') + day('13/03/26'))).intervals[0].time)).toBe(
      '2026-03-02T10:01:00',
    );
    expect((await read(day('02/03/26'))).warnings[0].message).toMatch(/"02\/03\/26".*--date-order/);
    expect(iso((await read(day('02/03/26'), '--date-order dmy')).intervals[0].time)).toBe(
      '2026-03-02T10:01:00',
    );
  });

  it('reads a file that is cut short, and says so', async () => {
    const json = await read(sadfJson(steps, 2).slice(0, -300));
    expect([json.intervals.length, json.codes]).toEqual([19, ['file-cut-short']]);
    expect((await read(sadfTable(steps).slice(0, -20))).codes).toEqual(['skipped-lines']);
  });

  it('says one thing once for a run of daily files', async () => {
    const day = (number) =>
      sadfTable(knownHost({ start: `2026-03-1${number}T10:00:00Z`, count: 2 })).slice(0, -20);
    const { warnings } = await read({ sa11: day(1), sa12: day(2), sa13: day(3) });
    expect(warnings).toEqual([
      { code: 'skipped-lines', message: expect.stringContaining('2 more like this') },
    ]);
  });

  it('reads times with no seconds only when they tell the reports apart', async () => {
    const clock = (time) => `kl. ${iso(time).slice(11, 16).replace(':', '.')} +0000`;
    expect((await read(sarText(steps, { clock, mark: ',' }))).intervals.map(ratesOf)).toEqual(
      steps.map(allRates),
    );
    await expect(read(sarText(knownHost({ step: 10 }), { clock }))).rejects.toThrow('no seconds');
  });

  it('refuses two hosts, and output with nothing to analyze', async () => {
    await expect(read(sarText(steps) + BANNER)).rejects.toThrow('"db" is a second host after "web1"');
    await expect(read(`${BANNER}10:00:00 proc/s cswch/s\n10:10:00 1.00 2.00`)).rejects.toThrow(
      'no CPU, disk or network figures',
    );
  });
});

describe('iostat', () => {
  it.each([
    ['text', iostatText(steps)],
    ['American text', iostatText(steps, (time) => `03/${iso(time).slice(8, 10)}/2026 ${clock12(time)}`)],
    [
      'German text',
      iostatText(steps, (time) => `${iso(time).slice(8, 10)}.03.2026 ${iso(time).slice(11)}`).replace(
        / (\d+)\.(\d\d)\b/g,
        ' $1,$2',
      ),
    ],
    ['JSON', iostatJson(steps)],
    ['JSON that was never closed', iostatJson(steps).replace(/\]\s*\}\s*\]\s*\}\s*\}$/, '')],
  ])('reads %s without the report since boot', async (_, text) => {
    const { intervals, codes } = await read(text);
    expect(intervals.map(ratesOf)).toEqual(steps.map(hostRates));
    expect(intervals[0].resources['disk:nvme0n1'].operations).toBe(240);
    expect(codes).toEqual([]);
  });

  it('reads reports with no times, each as long as --period says', async () => {
    const { intervals, codes } = await read(iostatText(steps, null), '--period 10s');
    expect(intervals.map(ratesOf)).toEqual(
      steps.map((step, index) => hostRates({ ...step, time: 10 * index + 10, step: 10 })),
    );
    expect(codes).toEqual(['no-timestamps']);
  });

  it('uses the report since boot when there is no other, with a warning', async () => {
    const imported = await read(iostatText(steps, null).split('avg-cpu').slice(0, 2).join('avg-cpu'));
    expect([overall(imported).cpu, imported.codes]).toEqual([0.77, ['since-boot']]);
  });

  it('gathers a disk from the several tables of --pretty --human', async () => {
    const tables =
      'r/s rkB/s Device\n2.00 1.5M sda\n\nw/s wkB/s Device\n3.00 512.0k sda\n\nf/s aqu-sz %util Device\n9.00 0.40 25.0% sda\n';
    const { intervals } = await read(BANNER + tables + tables);
    expect(intervals).toHaveLength(1);
    expect(intervals[0].resources['disk:sda']).toMatchObject({
      operations: 5,
      bytes: 2 ** 21,
      busySeconds: 0.25,
    });
  });

  it('reads the JSON that jc makes of it', async () => {
    const rows = [
      { percent_user: 30, percent_iowait: 10, percent_idle: 60, type: 'cpu' },
      { device: 'sda', r_s: 1, percent_util: 12, type: 'device' },
    ];
    expect(overall(await read(JSON.stringify(rows)))).toMatchObject({ cpu: 0.3, 'disk:sda': 0.12 });
  });
});

it('a tunnel is no resource, and the reading says so', async () => {
  const { intervals, files } = await read(sadfTable(knownHost()).replaceAll('bond0', 'ztks5uvqmp'));
  expect(Object.keys(intervals[0].resources).join()).not.toContain('ztks');
  expect(files[0].leftOut).toContainEqual({ name: 'ztks5uvqmp', reason: expect.stringContaining('tunnel') });
});
