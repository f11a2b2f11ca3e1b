import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

export const UNIT_PATH = fileURLToPath(new URL('../../deploy/systemd/kneepoint.service', import.meta.url));

/** The last value that the unit gives a setting. */
export function unitSetting(name: string) {
  return [...readFileSync(UNIT_PATH, 'utf8').matchAll(new RegExp(`^${name}=(.*)$`, 'gm'))].at(-1)?.[1];
}
