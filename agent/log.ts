import { pino, destination, stdTimeFunctions, type LevelWithSilent, type Logger } from 'pino';
import type { Warning } from '../shared/warning.js';

export type Log = Logger;

/** JSON lines on standard error. */
export function createLog(level: LevelWithSilent): Log {
  const stream = destination({ fd: 2, sync: true });
  // A full disk under the log must not end the daemon.
  stream.on('error', () => {});
  const formatters = { level: (label: string) => ({ level: label }) };
  return pino({ level, base: null, timestamp: stdTimeFunctions.isoTime, formatters }, stream);
}

/** Logs a warning when it comes and when it goes, not at every sample in between. */
export function warningLogger(log: Log): (warnings: readonly Warning[]) => void {
  let standing = new Set<string>();
  return (warnings) => {
    if (warnings.length === 0 && standing.size === 0) return;
    const codes = new Set(warnings.map(({ code }) => code));
    for (const { code, message } of warnings) if (!standing.has(code)) log.warn({ code }, message);
    for (const code of standing) if (!codes.has(code)) log.info({ code }, 'The warning has cleared');
    standing = codes;
  };
}
