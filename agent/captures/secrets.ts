import { harmlessMountsOf, MOUNTINFO_PATH } from '../collectors/kernel/mountinfo.js';
import type { HostFiles } from '../host/files.js';

const SECRET_PATH = /^proc\/[^/]+\/(?:task\/\d+\/)?(?:cmdline|environ|root|cwd|fd)(?:\/|$)/;
/** The rest of a status file names users and groups. */
const STATUS_LINES = /^(?:Cpus_allowed_list|voluntary_ctxt_switches):.*\n?/gm;

/** The host as a capture may keep it. The collectors read through this too, so they see just what a replay will. */
export function withoutSecrets(host: HostFiles): HostFiles {
  return {
    read(path) {
      if (SECRET_PATH.test(path)) throw new Error(`/${path} may hold secrets, so only a digest may read it`);
      const text = host.read(path);
      if (text === null) return null;
      if (path === MOUNTINFO_PATH) return harmlessMountsOf(text);
      return path.endsWith('/status') ? (text.match(STATUS_LINES)?.join('') ?? '') : text;
    },
    list: (path) => host.list(path),
    digest: (path, compute) => host.digest(path, compute),
  };
}
