// /proc/PID/mountinfo and /proc/PID/cgroup, as in proc(5) and cgroups(7).
export const MOUNTINFO_PATH = 'proc/self/mountinfo';

/** Stands for the one hierarchy of cgroup v2, where a v1 hierarchy goes by its controllers. */
export const UNIFIED = 'unified';

export interface CgroupMount {
  controllers: string[];
  /** The cgroup that shows at the mount point: not `/` inside some containers. */
  root: string;
  mountPoint: string;
}

const CGROUP_LINE = /^\d+ \d+ \S+ (\S+) (\S+) \S+ (?:\S+ ){0,8}- (cgroup2?) \S+ (\S+)/;
const HIDEPID_LINE = /^\d+ \d+ \S+ \S+ \S+ \S+ (?:\S+ ){0,8}- proc \S+ \S*\b(hidepid=(?!0|off)\w+)/m;

function unescapeOctal(path: string): string {
  return path.replace(/\\([0-7]{3})/g, (_, octal: string) => String.fromCharCode(parseInt(octal, 8)));
}

export function parseCgroupMounts(mountinfo: string): CgroupMount[] {
  return mountinfo.split('\n').flatMap((line) => {
    const [, root = '', mountPoint = '', type, options = ''] = CGROUP_LINE.exec(line) ?? [];
    if (!type) return [];
    const controllers = type === 'cgroup2' ? [UNIFIED] : options.split(',');
    return { controllers, root: unescapeOctal(root), mountPoint: unescapeOctal(mountPoint) };
  });
}

/** The option, such as `hidepid=invisible`, with which a procfs hides other users' processes. */
export function hidepidOf(mountinfo: string): string | undefined {
  return HIDEPID_LINE.exec(mountinfo)?.[1];
}

/** Only the lines that we parse: other mounts may show passwords and user names among their options. */
export function harmlessMountsOf(mountinfo: string): string {
  return mountinfo
    .split('\n')
    .filter((line) => CGROUP_LINE.test(line) || HIDEPID_LINE.test(line))
    .join('\n');
}

/** The cgroup's path for each controller, from /proc/PID/cgroup. */
export function parseProcessCgroups(text: string): Map<string, string> {
  const paths = new Map<string, string>();
  for (const [, controllers, path = '/'] of text.matchAll(/^\d+:([^:\n]*):(\/.*)$/gm)) {
    for (const controller of (controllers || UNIFIED).split(',')) paths.set(controller, path);
  }
  return paths;
}
