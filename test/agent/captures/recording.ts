import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { CompletionSource } from '../../../agent/completions/source.js';
import { createSampler } from '../../support/sampler.js';
import { warning } from '../../../shared/warning.js';
import { diskLine, linkLine, statText, taskFiles, V2_MOUNT } from '../collectors/fake-host.js';

export const CAPACITIES = { 'network:veth0:tx': { bytesPerSecond: 1e6 } };

function hostFiles(step: number) {
  // The service restarts under another process id.
  const pid = step < 4 ? 7 : 70;
  const unit = 'sys/fs/cgroup/system.slice/system-shop.slice/shop.service';
  return {
    'proc/stat': `${statText({ 0: `${step} 0 0 0`, 1: `${2 * step} 0 0 0` })}ctxt ${9 * step}\n`,
    'proc/diskstats':
      step === 2 ? 'garbage' : diskLine('sda', { ios: 1 + step, busy: step, weighted: 2 * step }),
    'proc/net/dev': linkLine('eth0', 1 + step, step) + linkLine('veth0', 0, 5000 * step),
    'proc/self/mountinfo': `9 1 0:50 / /mnt rw - cifs //files/share rw,username=alice,password=s3cret\n${V2_MOUNT}`,
    [`proc/${pid}/cmdline`]: 'shop\0--password=s3cret',
    [`proc/${pid}/environ`]: 'PASSWORD=s3cret',
    [`proc/${pid}/status`]: 'Groups:\talice\nCpus_allowed_list:\t1\n',
    [`proc/${pid}/cgroup`]: '0::/system.slice/system-shop.slice/shop.service\n',
    ...taskFiles({ pid, name: 'shop', cpuSeconds: (step < 4 ? step : step - 4) / 100 }),
    [`${unit}/cgroup.procs`]: `${pid}\n`,
    [`${unit}/cpu.max`]: '50000 100000\n',
    [`${unit}/cpu.stat`]: `usage_usec ${10_000 * step}\nnr_periods ${step}\nnr_throttled 0\n`,
  };
}

/** Records ten samples of a constructed host on which much goes wrong, and returns the live samples. */
export async function record(root: string, service: string, capturePath: string) {
  let step = 0;
  const completions: CompletionSource = {
    description: 'a script',
    async poll() {
      if (step === 5) throw new Error('the source is down.');
      const totals = Object.fromEntries([
        ['browse', 30 * step],
        ['__proto__', step],
      ]);
      return { totals, responses: { count: 31 * step, sumSeconds: step / 4 }, restarted: step === 8 };
    },
    warnings: () => (step < 3 ? [warning('stand-in-completions', 'A stand-in.')] : []),
    close() {},
  };
  const roots = { procfs: join(root, 'proc'), sysfs: join(root, 'sys') };
  const sampler = await createSampler({
    ...roots,
    service,
    capacities: CAPACITIES,
    collector: 'linux',
    completions,
    capturePath,
  });
  const samples = [];
  for (; step < 10; step++) {
    rmSync(root, { recursive: true, force: true });
    for (const [path, text] of Object.entries(hostFiles(step))) {
      mkdirSync(dirname(join(root, path)), { recursive: true });
      writeFileSync(join(root, path), text);
    }
    samples.push(await sampler.sample());
  }
  samples.push(sampler.flush());
  await sampler.close();
  return samples;
}
