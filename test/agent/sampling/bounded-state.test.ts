import { describe, expect, it } from 'vitest';
import { Tally } from '../../../agent/completions/counters/tally.js';
import { GlitchFilter } from '../../../agent/sampling/glitch-filter.js';
import { diskLine, fakeHost, linkLine, removed, taskFiles, V2_MOUNT } from '../collectors/fake-host.js';

/** How many objects and entries can be reached from a value. */
function sizeOf(root: object) {
  const seen = new Set<unknown>([root]);
  let size = 0;
  for (const value of seen) {
    const inside = value instanceof Map || value instanceof Set ? [...value] : Object.values(value as object);
    size += inside.length;
    for (const one of inside) if (typeof one === 'object' && one !== null) seen.add(one);
  }
  return size;
}

/** The state after ten times as many steps is no larger. */
function expectFlat(root: object, advance: (step: number) => void) {
  const sizes = [];
  for (let step = 1; step <= 3600; step++) {
    advance(step);
    if (step === 360 || step === 3600) sizes.push(sizeOf(root));
  }
  expect(sizes[0]).toBeGreaterThan(100);
  expect(sizes[1]).toBeLessThanOrEqual(1.1 * sizes[0]!);
}

describe('the state kept between samples', () => {
  it.each(['cgroup:/app', 'name:app'])(
    'stays flat for %s as devices, processes and threads come and go',
    (service) => {
      const host = fakeHost({ service });
      const tasksAt = (step: number) => ({
        ...taskFiles({ pid: 7, cpuSeconds: step }),
        ...taskFiles({ pid: 7, tid: 10_000 + step, cpuSeconds: 0.5 }),
        ...taskFiles({ pid: 100 + step, parent: 7, cpuSeconds: 2 }),
      });
      expectFlat(host.observer, (step) => {
        host.sample({
          ...removed(tasksAt(step - 1)),
          ...tasksAt(step),
          'proc/self/mountinfo': V2_MOUNT,
          'proc/diskstats': diskLine(`nvme${step}n1`, { ios: 1 }),
          'proc/net/dev': linkLine(`eth${step}`, 1, 1),
          'sys/fs/cgroup/app/cgroup.procs': `7\n${100 + step}\n`,
          'sys/fs/cgroup/app/cpu.stat': `usage_usec ${3.5e6 * step}\n`,
        });
      });
    },
  );

  it('stays flat in the check for bad readings, as resources and classes come and go', () => {
    const filter = new GlitchFilter();
    expectFlat(filter, (step) => {
      const resources = { [`disk:${step >> 1}`]: { kind: 'disk' as const, servers: 1, busySeconds: 1 } };
      filter.next({ time: step, seconds: 5, completions: { [`/${step >> 1}`]: 1 }, resources });
    });
  });

  it('stays flat as series and classes come and go', () => {
    const tally = new Tally('route');
    expectFlat(tally, (step) => {
      tally.add([
        {
          key: `/${step}`,
          labels: new Map([['route', `/${step}`]]),
          count: 1,
          sumSeconds: 1,
          countsPolls: false,
        },
      ]);
    });
  });
});
