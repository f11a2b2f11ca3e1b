import type { HostFiles } from '../../host/files.js';
import { ancestry, type CgroupDirectories, type Hierarchies } from './hierarchies.js';

/** The four things that a cgroup can limit on a disk, by their names in v2 and v1. */
const MEASURES = [
  {
    label: 'read bytes',
    max: 'rbps',
    stat: 'rbytes',
    v1Limit: 'read_bps',
    v1Stat: 'io_service_bytes',
    v1Row: 'Read',
  },
  {
    label: 'write bytes',
    max: 'wbps',
    stat: 'wbytes',
    v1Limit: 'write_bps',
    v1Stat: 'io_service_bytes',
    v1Row: 'Write',
  },
  {
    label: 'read IOPS',
    max: 'riops',
    stat: 'rios',
    v1Limit: 'read_iops',
    v1Stat: 'io_serviced',
    v1Row: 'Read',
  },
  {
    label: 'write IOPS',
    max: 'wiops',
    stat: 'wios',
    v1Limit: 'write_iops',
    v1Stat: 'io_serviced',
    v1Row: 'Write',
  },
] as const;

export interface IoLimit {
  /** Names the limit from one pass to the next. */
  key: string;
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
  cgroups: CgroupDirectories,
): IoLimit[] {
  // In v1 a parent's limit does not bind its children.
  if (hierarchies.has('blkio')) return cgroups.blkio === undefined ? [] : limitsV1(files, cgroups.blkio);
  return ancestry(hierarchies.get('unified'), cgroups.unified).flatMap((directory) =>
    limitsV2(files, directory),
  );
}

function limitOf(
  label: string,
  device: string,
  perSecond: string,
  totalPath: string,
  total: string,
): IoLimit {
  return {
    key: `${totalPath} ${device} ${label}`,
    label,
    device,
    perSecond: Number(perSecond),
    counts: label.endsWith('bytes') ? 'bytes' : 'operations',
    totalPath,
    totalPattern: new RegExp(String.raw`^${device} ${total}(\d{1,20})`, 'm'),
  };
}

function limitsV1(files: HostFiles, directory: string): IoLimit[] {
  return MEASURES.flatMap(({ label, v1Limit, v1Stat, v1Row }) => {
    const text = files.read(`${directory}/blkio.throttle.${v1Limit}_device`) ?? '';
    return Array.from(text.matchAll(/^(\d+:\d+) ([1-9]\d{0,19})$/gm), ([, device, perSecond]) =>
      limitOf(label, device!, perSecond!, `${directory}/blkio.throttle.${v1Stat}`, `${v1Row} `),
    );
  });
}

function limitsV2(files: HostFiles, directory: string): IoLimit[] {
  const lines = (files.read(`${directory}/io.max`) ?? '').matchAll(/^(\d+:\d+)( .*)$/gm);
  return [...lines].flatMap(([, device, limits]) =>
    MEASURES.flatMap(({ label, max, stat }) => {
      const perSecond = new RegExp(String.raw` ${max}=([1-9]\d{0,19})`).exec(limits!)?.[1];
      return perSecond
        ? limitOf(label, device!, perSecond, `${directory}/io.stat`, String.raw`.*\b${stat}=`)
        : [];
    }),
  );
}
