import { existsSync, mkdirSync, rmdirSync, writeFileSync } from 'node:fs';

const ROOT = '/sys/fs/cgroup';
const PERIOD_MICROSECONDS = 100_000;

/** A cgroup of our own, on a v2, v1 or hybrid host. It takes root. */
export function createCgroup(name: string, quotaCpus?: number): { enterCommand: string; remove(): void } {
  const isUnified = existsSync(`${ROOT}/cgroup.controllers`);
  const mounts = isUnified
    ? [ROOT]
    : ['cpu', 'cpuacct', 'unified'].map((mount) => `${ROOT}/${mount}`).filter(existsSync);
  const folders = mounts.map((mount) => `${mount}/${name}`);
  for (const folder of folders) mkdirSync(folder, { recursive: true });
  if (quotaCpus) {
    writeFileSync(
      `${folders[0]}/${isUnified ? 'cpu.max' : 'cpu.cfs_quota_us'}`,
      String(quotaCpus * PERIOD_MICROSECONDS),
    );
  }
  return {
    enterCommand: folders.map((folder) => `echo $$ > ${folder}/cgroup.procs`).join('; '),
    // cpu and cpuacct may be one mount.
    remove: () => folders.forEach((folder) => existsSync(folder) && rmdirSync(folder)),
  };
}
