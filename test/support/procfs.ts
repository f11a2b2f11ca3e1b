import { chmodSync, mkdirSync, mkdtempSync, readdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** A procfs with this host's counters and none of its processes, so that nothing finds its servers. */
export function procfsWithoutProcesses() {
  const path = mkdtempSync(join(tmpdir(), 'kneepoint-procfs-'));
  chmodSync(path, 0o755);
  for (const name of readdirSync('/proc')) {
    if (!/^\d+$/.test(name)) symlinkSync(join('/proc', name), join(path, name));
  }
  return {
    path,
    addProcess(pid: number, name: string, commandLine: string) {
      mkdirSync(join(path, `${pid}`));
      const status = `Name:\t${name}\nPPid:\t0\nUid:\t0\t0\t0\t0\nVmRSS:\t1 kB\nThreads:\t1\n`;
      writeFileSync(join(path, `${pid}/cmdline`), commandLine);
      writeFileSync(join(path, `${pid}/status`), status);
    },
    remove: () => rmSync(path, { recursive: true, force: true }),
  };
}
