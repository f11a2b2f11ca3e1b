import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { interpreterOf } from '../../../agent/collectors/service/interpreter.js';
import { readTaskStat } from '../../../agent/collectors/kernel/task-stat.js';
import { LiveFiles } from '../../../agent/host/live.js';
import { scratchFolder } from '../../support/command.js';
import { fakeHost, removed, taskFiles, type Changes } from './fake-host.js';

const folder = scratchFolder();

interface Process {
  pid: number;
  name?: string;
  parent?: number;
  /** Each thread's CPU seconds per interval. */
  threads: number[];
  /** Those of threads that live between samples. */
  unseen?: number;
}

function processFiles(
  { pid, name = 'python3', parent = 7, threads, unseen = 0 }: Process,
  step: number,
): Changes {
  const files = threads.map((seconds, index) => ({
    ...taskFiles({ pid, tid: pid + index, name, parent, cpuSeconds: seconds * step }),
    [`proc/${pid}/task/${pid + index}/status`]: `voluntary_ctxt_switches:\t${10 * step}\nnonvoluntary_ctxt_switches:\t${step}\n`,
  }));
  const cpuSeconds = threads.reduce((sum, seconds) => sum + seconds, unseen) * step;
  const whole = taskFiles({ pid, name, parent, cpuSeconds, threads: threads.length });
  return Object.assign({}, ...files, { [`proc/${pid}/stat`]: whole[`proc/${pid}/stat`] });
}

const MASTER = { pid: 7, parent: 1, threads: [0] };
const filesOf = (processes: Process[], step: number) =>
  Object.assign({}, ...[MASTER, ...processes].map((process) => processFiles(process, step)));
const lockOf = (processes: Process[], extra: Changes = {}) =>
  fakeHost({ service: 'pid:7' }).run(4, (step) => ({ ...filesOf(processes, step), ...extra })).resources[
    'interpreter-lock'
  ];

describe("the interpreter's lock", () => {
  it('is one server for each worker, idle or not, but none for their master or another program', () => {
    const workers = [
      { pid: 10, threads: [0.1, 1, 1] },
      { pid: 20, threads: [0] },
      { pid: 30, name: 'nginx', threads: [2] },
    ];
    expect(lockOf(workers)).toEqual({
      kind: 'interpreter-lock',
      label: 'python',
      servers: 2,
      busySeconds: 2.1,
      voluntarySwitches: 40,
    });
  });

  it('is there from the first interval, even if one thread of the pool does all the work', () => {
    const { resources } = fakeHost({ service: 'pid:7' }).run(2, (step) =>
      filesOf([{ pid: 10, threads: [0, 1] }], step + 9),
    );
    expect(resources['interpreter-lock']).toMatchObject({ busySeconds: 1, voluntarySwitches: 20 });
  });

  it('counts threads that live for one request', () => {
    expect(lockOf([{ pid: 10, threads: [0.2, 0], unseen: 2 }])).toMatchObject({ busySeconds: 2.2 });
  });

  it.each([
    ['the main thread does the work', { pid: 10, threads: [2, 0.1] }],
    ['only a timer runs', { pid: 10, threads: [0, 0.02] }],
    ['the program has no such lock', { pid: 10, name: 'java', threads: [1, 1] }],
  ])('is absent where %s', (_, process) => expect(lockOf([process])).toBeUndefined());

  it('goes by what the process runs, before its name', () => {
    const threads = [1, 1];
    expect(lockOf([{ pid: 10, name: 'shop', threads }], { 'digest/interpreter/10': 'ruby' })!.label).toBe(
      'ruby',
    );
    expect(lockOf([{ pid: 10, name: 'puma', threads }], { 'digest/interpreter/10': 'none' })).toBeUndefined();
  });

  it('stays when its worker is replaced, and has no switches for that interval', () => {
    const host = fakeHost({ service: 'pid:7' });
    const first = { pid: 10, threads: [1, 1] };
    host.run(3, (step) => filesOf([first], step));
    const { resources } = host.sample({
      ...removed(processFiles(first, 0)),
      ...filesOf([{ pid: 20, threads: [0.5] }], 1),
    });
    expect(resources['interpreter-lock']).toEqual({
      kind: 'interpreter-lock',
      label: 'python',
      servers: 1,
      busySeconds: 0.5,
    });
  });
});

describe("a process's interpreter", () => {
  const mapped = (...paths: string[]) =>
    paths.map((path) => `00400000-00420000 r-xp 00000000 08:01 77    ${path}\n`).join('');

  it.each([
    ['/usr/bin/python3.11\0app.py', '', 'python'],
    ['gunicorn: worker [shop]', '', 'python'],
    ['/usr/bin/uwsgi\0--ini', '', 'python'],
    ['puma: cluster worker 0: 77 [shop]', '', 'ruby'],
    ['/usr/bin/node\0python.js', '', undefined],
    ['/opt/python3.13t\0app.py', '', undefined],
    ['/usr/sbin/apache2', mapped('/usr/sbin/apache2', '/usr/lib/libpython3.11.so.1.0'), 'python'],
    ['puma 6.4.2', mapped('/opt/jdk/bin/java', '/opt/jdk/lib/server/libjvm.so'), undefined],
    ['/usr/bin/uwsgi', mapped('/usr/bin/uwsgi-core', '/usr/lib/libperl.so.5'), undefined],
  ])('with the command %j and the maps %j is %s', (cmdline, maps, interpreter) => {
    mkdirSync(join(folder.path, '7'), { recursive: true });
    folder.write('7/stat', taskFiles({ pid: 7 })['proc/7/stat']!);
    folder.write('7/cmdline', cmdline);
    folder.write('7/maps', maps);
    const files = new LiveFiles({ procfs: folder.path, sysfs: '/sys' });
    expect(interpreterOf(files, readTaskStat(files, 'proc/7')!)).toBe(interpreter);
  });
});
