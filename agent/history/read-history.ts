import { InputError, messageOf } from '../../shared/errors.js';
import type { Interval } from '../../shared/interval.js';
import type { TimeRange } from '../../shared/time-range.js';
import { isDamage, NoSqliteError } from './faults.js';
import { readMinutes } from './reader.js';
import { storePath } from './schema.js';

function refusal(dataDir: string, fault: unknown): InputError {
  if (fault instanceof InputError) return fault;
  const path = storePath(dataDir);
  if (['ENOENT', 'ENOTDIR'].includes((fault as NodeJS.ErrnoException).code ?? '')) {
    return new InputError(
      `${dataDir} holds no history: name the --data-dir that "kneepoint serve" runs with`,
      'no-history',
    );
  }
  if (fault instanceof NoSqliteError) {
    return new InputError(`${path} cannot be read, since ${fault.message}`, 'no-history');
  }
  if (isDamage(fault)) {
    return new InputError(
      `${path} is damaged (${messageOf(fault)}): "kneepoint serve" sets it aside and keeps what can be read`,
      'history-damaged',
    );
  }
  return new InputError(`${path} cannot be read: ${messageOf(fault)}`, 'history-unreadable');
}

/** The saved minutes, oldest first and read as they are asked for. Works beside a running agent. */
export function streamHistory(dataDir: string, range: TimeRange = {}): Iterable<Interval> {
  return readMinutes(storePath(dataDir), {
    ...range,
    onFault(error) {
      throw refusal(dataDir, error);
    },
  });
}
