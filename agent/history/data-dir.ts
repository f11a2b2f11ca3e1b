import { homedir } from 'node:os';
import { isAbsolute, join } from 'node:path';

const SYSTEM_DIR = '/var/lib/kneepoint';
/** Among several services, the one that keeps the history of the unnamed service. */
export const DEFAULT_SERVICE = 'default';

function home(): string | null {
  try {
    return homedir() || null;
  } catch {
    // A container's user often has no entry in /etc/passwd.
    return null;
  }
}

/** The platform's state directory. Root gets the systemd unit's, so that `sudo kneepoint` finds its history. */
export function defaultDataDir(): string {
  const { STATE_DIRECTORY, XDG_STATE_HOME, LOCALAPPDATA } = process.env;
  // Another unit's variable can be inherited, as by a shell that the unit started.
  const fromSystemd = STATE_DIRECTORY?.split(':').find((path) => path.includes('kneepoint'));
  if (fromSystemd) return fromSystemd;
  if (XDG_STATE_HOME && isAbsolute(XDG_STATE_HOME)) return join(XDG_STATE_HOME, 'kneepoint');
  if (process.platform === 'win32' && LOCALAPPDATA) return join(LOCALAPPDATA, 'kneepoint');
  const folder = home();
  if (folder === null) return SYSTEM_DIR;
  if (process.platform === 'darwin') return join(folder, 'Library', 'Application Support', 'kneepoint');
  return process.getuid?.() === 0 ? SYSTEM_DIR : join(folder, '.local', 'state', 'kneepoint');
}

/** Where a named service's history is. No name can leave that folder. */
export function serviceDataDir(dataDir: string, name: string): string {
  if (name === DEFAULT_SERVICE) return dataDir;
  const escaped = (character: string): string => `%${character.charCodeAt(0).toString(16).toUpperCase()}`;
  return join(dataDir, 'services', encodeURIComponent(name).replace(/^\.|\*/g, escaped));
}
