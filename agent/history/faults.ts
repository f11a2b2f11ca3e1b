/** The file holds something other than what was written to it. */
export class DamageError extends Error {}

/** This installation has no SQLite binary that works. */
export class NoSqliteError extends Error {}

/** SQLite's primary result codes. */
const SQLITE = { error: 1, busy: 5, ioError: 10, corrupt: 11, full: 13, notADatabase: 26 };

function resultCode(error: unknown): number {
  return ((error as { rawCode?: number } | null)?.rawCode ?? 0) & 0xff;
}

export function isDamage(error: unknown): boolean {
  // Our statements are fixed, so a plain error means that a table or column is not as we made it.
  const codes = [SQLITE.corrupt, SQLITE.notADatabase, SQLITE.error];
  return error instanceof DamageError || codes.includes(resultCode(error));
}

export function isBusy(error: unknown): boolean {
  return resultCode(error) === SQLITE.busy;
}

/** A full disk shows as an I/O error too, when it is a quota or the log's index that cannot grow. */
export function isDiskFault(error: unknown): boolean {
  const { code = '' } = error as NodeJS.ErrnoException;
  return [SQLITE.full, SQLITE.ioError].includes(resultCode(error)) || ['ENOSPC', 'EDQUOT'].includes(code);
}
