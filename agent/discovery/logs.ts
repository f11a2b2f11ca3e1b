import { closeSync, openSync, readSync, realpathSync, statSync } from 'node:fs';
import { posix } from 'node:path';
import { HOUR_SECONDS } from '../../shared/units.js';
import type { AccessLog } from '../servers/programs/program.js';
import { orNull } from '../servers/system/processes.js';
import type { ServerProcess } from '../servers/system/server-process.js';

const TAIL_BYTES = 64 << 10;
const REQUEST_LINE = /\b(?:GET|HEAD|POST|PUT|PATCH|DELETE) \//;

export interface FoundLog extends AccessLog {
  /** The path by which this agent reaches it. */
  located: string;
  /** Null when we may not even look at it. */
  modifiedSeconds: number | null;
  isReadable: boolean;
}

function readTail(path: string, size: number): string {
  const descriptor = openSync(path, 'r');
  try {
    const buffer = Buffer.alloc(Math.min(size, TAIL_BYTES));
    return buffer.toString('latin1', 0, readSync(descriptor, buffer, 0, buffer.length, size - buffer.length));
  } finally {
    closeSync(descriptor);
  }
}

function inspect(server: ServerProcess, log: AccessLog): FoundLog[] {
  const { files } = server;
  const isDated = log.path.includes('*');
  const current = files.locate(isDated ? (files.glob(log.path).at(-1) ?? log.path) : log.path);
  const located = isDated
    ? posix.join(files.locate(posix.dirname(log.path)), posix.basename(log.path))
    : current;
  let stats;
  try {
    stats = statSync(current);
  } catch (error) {
    const isHidden = (error as NodeJS.ErrnoException).code === 'EACCES';
    return isHidden ? [{ ...log, located, modifiedSeconds: null, isReadable: false }] : [];
  }
  if (!stats.isFile()) return [];
  // A config file may be out of date, or name a file that its server could never open.
  const open = server.openFiles();
  const inside = current.startsWith(`${server.master.procfs}/`)
    ? current.replace(/^.*?\/root(?=\/)/, '')
    : null;
  if (open && !open.has(inside ?? orNull(() => realpathSync(current)) ?? current)) return [];
  const tail = orNull(() => readTail(current, stats.size));
  if (log.isGeneralOutput && !REQUEST_LINE.test(tail ?? '')) return [];
  const modifiedSeconds = stats.size > 0 ? stats.mtimeMs / 1000 : 0;
  return [{ ...log, located, modifiedSeconds, isReadable: tail !== null }];
}

/** The access logs that a server writes, the one written last first. Where its configuration names none, its descriptors may. */
export function findLogs(server: ServerProcess, named: readonly AccessLog[]): FoundLog[] {
  const distinct = [...new Map(named.map((log) => [log.path, log])).values()];
  let found = distinct.flatMap((log) => inspect(server, log));
  if (found.length === 0) {
    const open = [...(server.openFiles() ?? [])].filter((path) => /^\/.*access[^/]*$/.test(path));
    found = open.flatMap((path) => inspect(server, { path, isGeneralOutput: true }));
  }
  // Debian's Apache has a log for virtual hosts without their own, which usually stays empty.
  const rank = ({ modifiedSeconds, path }: FoundLog): number =>
    modifiedSeconds || -posix.basename(path).length;
  return found.sort((a, b) => rank(b) - rank(a));
}

/** Whether another of a server's logs takes requests too. */
export function hasRival(log: FoundLog, all: readonly FoundLog[]): boolean {
  const since = Date.now() / 1000 - HOUR_SECONDS;
  return all.some((other) => other !== log && (other.modifiedSeconds ?? Infinity) > since);
}
