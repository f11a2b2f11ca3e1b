import { InputError, quote } from '../../../shared/errors.js';

export type ServiceTarget = { unit: string } | { cgroup: string } | { pid: number } | { name: string };

const UNIT_SUFFIX = /\.(?:service|scope|slice)$/;

/** People paste the directory as well as the path that /proc/PID/cgroup shows. */
const MOUNT_PREFIX = /^\/sys\/fs\/cgroup(?:\/(?:unified|systemd|cpu|cpuacct|cpu,cpuacct))?(?=\/|$)/;

/** Reads `unit:NAME`, `cgroup:PATH`, `pid:N` or `name:COMMAND`. */
export function parseServiceTarget(text: string, place = '--service'): ServiceTarget {
  const [, kind = '', value = ''] = /^(\w+):\s*(.+)$/.exec(text.trim()) ?? [];
  const steps = value.replace(MOUNT_PREFIX, '').split('/').filter(Boolean);
  switch (kind.toLowerCase()) {
    case 'unit':
      if (value.includes('/')) break;
      return { unit: UNIT_SUFFIX.test(value) ? value : `${value}.service` };
    case 'cgroup':
      if (steps.includes('..')) break;
      return { cgroup: `/${steps.join('/')}` };
    case 'pid':
      if (!/^[1-9]\d{0,8}$/.test(value)) break;
      return { pid: Number(value) };
    case 'name':
      return { name: value };
  }
  throw new InputError(
    `${place}: ${quote(text)} is not unit:NAME, cgroup:PATH, pid:N or name:COMMAND, such as unit:nginx`,
  );
}

export function describeTarget(target: ServiceTarget): string {
  return Object.entries(target).flat().join(':');
}
