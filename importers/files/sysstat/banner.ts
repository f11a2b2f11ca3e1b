import { plainCharacters, withoutColours } from '../../../platform/files/characters.js';

/** `Linux 6.1.0 (web1)  03/09/26  _x86_64_  (4 CPU)`; older versions end at the date. */
const BANNER = /^\s*Linux \S+ \(([^()]*)\)\s+(\S.*)$/;

export function parseBanner(line: string): { host: string; date: string; cpus: number } | null {
  const [, host, rest] = (line.length < 300 && BANNER.exec(line)) || [];
  if (host === undefined || !rest) return null;
  return { host, date: rest.replace(/\s_\w+_.*|\(\d+ CPU\)/, '').trim(), cpus: cpuCountIn(rest) };
}

/** The count in a banner or a restart row; 0 if it has none. */
export function cpuCountIn(text: string): number {
  return Number(/\((\d+) CPU\)/.exec(text)?.[1] ?? 0);
}

export const clean = (line: string): string => plainCharacters(withoutColours(line));
export const bannerDateIn = (line: string): string =>
  (line.includes('Linux') && parseBanner(clean(line))?.date) || '';
