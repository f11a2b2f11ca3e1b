import { warning } from '../../../shared/warning.js';
import type { Input } from '../input.js';

/** `Linux 6.1.0 (web1)  03/09/26  _x86_64_  (4 CPU)`; older versions end at the date. */
const BANNER = /^\s*Linux \S+ \(([^()]*)\)\s+(\S.*)$/;

export function parseBanner(line: string): { host: string; date: string; cpus: number } | null {
  const [, host, rest] = (line.length < 300 && BANNER.exec(line)) || [];
  if (!rest) return null;
  return { host: host!, date: rest.replace(/\s_\w+_.*|\(\d+ CPU\)/, '').trim(), cpus: cpuCountIn(rest) };
}

/** The count in a banner or a restart row; 0 if it has none. */
export function cpuCountIn(text: string): number {
  return Number(/\((\d+) CPU\)/.exec(text)?.[1] ?? 0);
}

export function withoutColours(line: string): string {
  return line.includes('\x1b')
    ? line
        .split('\x1b')
        .map((part) => part.replace(/^\[[\d;]*m/, ''))
        .join('')
    : line;
}

export function warnNoTimestamps(input: Input, consequence: string): void {
  input.warnings.push(
    warning(
      'no-timestamps',
      `${input.path} has no dates and times that can be read, so ${consequence}. Run sysstat with S_TIME_FORMAT=ISO, and iostat with -t.`,
    ),
  );
}

export function warnSinceBoot(input: Input): void {
  input.warnings.push(
    warning(
      'since-boot',
      `${input.path} has only averages since boot, which hide every busy hour. Record intervals under load, as with: iostat -xt 10 60`,
    ),
  );
}
