// io.max and io.stat (the kernel's admin-guide/cgroup-v2), and blkio.throttle.* (cgroup-v1/blkio-controller).
import type { HostFiles } from '../../host/files.js';
import { ancestry, type Hierarchies } from './hierarchies.js';
import type { Members } from './members.js';

/** The four things that a cgroup can limit on a disk: the names of the limit and of its total, in v2 and v1. */
const MEASURES = [
  { label: 'read bytes', counts: 'bytes', v2: ['rbps', 'rbytes'], v1: ['read_bps', 'Read'] },
  { label: 'write bytes', counts: 'bytes', v2: ['wbps', 'wbytes'], v1: ['write_bps', 'Write'] },
  { label: 'read IOPS', counts: 'operations', v2: ['riops', 'rios'], v1: ['read_iops', 'Read'] },
  { label: 'write IOPS', counts: 'operations', v2: ['wiops', 'wios'], v1: ['write_iops', 'Write'] },
] as const;
const V1_TOTALS = { bytes: 'io_service_bytes', operations: 'io_serviced' };

export interface IoLimit {
  label: string;
  /** `major:minor` */
  device: string;
  perSecond: number;
  counts: 'bytes' | 'operations';
  /** The file with the running total that the limit applies to, and where the total is in it. */
  totalPath: string;
  totalPattern: RegExp;
}

export function readIoLimits(
  files: HostFiles,
  hierarchies: Hierarchies,
  { cgroups, partialCgroups }: Members,
): IoLimit[] {
  if (hierarchies.has('blkio')) {
    // In v1 a parent's limit does not bind its children.
    return partialCgroups('blkio')
      .concat(cgroups.blkio ?? [])
      .flatMap((directory) => limitsV1(files, directory));
  }
  const directories = [
    ...ancestry(hierarchies.get('unified'), cgroups.unified),
    ...partialCgroups('unified'),
  ];
  return directories.flatMap((directory) => limitsV2(files, directory));
}

function limitsV1(files: HostFiles, directory: string): IoLimit[] {
  return MEASURES.flatMap(({ label, counts, v1: [limit, row] }) => {
    const text = files.read(`${directory}/blkio.throttle.${limit}_device`) ?? '';
    return Array.from(text.matchAll(/^(\d+:\d+) ([1-9]\d{0,19})$/gm), ([, device = '', perSecond]) => ({
      label,
      counts,
      device,
      perSecond: Number(perSecond),
      totalPath: `${directory}/blkio.throttle.${V1_TOTALS[counts]}`,
      totalPattern: new RegExp(String.raw`^${device} ${row} (\d{1,20})`, 'm'),
    }));
  });
}

function limitsV2(files: HostFiles, directory: string): IoLimit[] {
  const lines = (files.read(`${directory}/io.max`) ?? '').matchAll(/^(\d+:\d+) .*$/gm);
  return [...lines].flatMap(([line, device = '']) =>
    MEASURES.flatMap(({ label, counts, v2: [limit, total] }) => {
      const perSecond = Number(new RegExp(String.raw` ${limit}=([1-9]\d{0,19})`).exec(line)?.[1]);
      if (!perSecond) return [];
      // Some kernels end no line after a device with no counts: those of `7:0 8:0 rbytes=...` are the last one's.
      const totalPattern = new RegExp(String.raw`(?:^| )${device} (?:\S+=\S* )*?${total}=(\d{1,20})`, 'm');
      return { label, counts, device, perSecond, totalPath: `${directory}/io.stat`, totalPattern };
    }),
  );
}
