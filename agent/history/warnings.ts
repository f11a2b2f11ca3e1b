import { InputError, messageOf } from '../../shared/errors.js';
import { formatNumber } from '../../shared/format.js';
import { warning, type Warning } from '../../shared/warning.js';
import { isDiskFault, NoSqliteError } from './faults.js';
import type { Damage } from './store.js';

export function writeWarning(dataDir: string, fault: unknown): Warning {
  if (fault instanceof NoSqliteError) {
    return warning(
      'history-unavailable',
      `The agent runs without history (${fault.message}). Forecasts go on, but start afresh at each restart, and there is no outlook. Install the package on this host with its optional dependencies; if libsql has no binary for the platform, keep the metrics in Prometheus.`,
    );
  }
  const remedy = isDiskFault(fault)
    ? 'Free some space on that disk, or check it for faults.'
    : "Let the agent's user write there, or choose another --data-dir.";
  const cause =
    fault instanceof InputError ? `: ${fault.message}.` : ` to ${dataDir} (${messageOf(fault)}). ${remedy}`;
  return warning(
    'history-not-saved',
    `History is not being saved${cause} Forecasts go on, the latest minutes wait in memory, and saving resumes by itself.`,
  );
}

export function readWarning(path: string, fault: unknown): Warning {
  return warning(
    'history-unreadable',
    `Some or all of ${path} cannot be read (${messageOf(fault)}), so history and outlook are incomplete. Check the file's permissions and its disk.`,
  );
}

export function damageWarning({ cause, asidePath, salvagedMinutes }: Damage): Warning {
  return warning(
    'history-damaged',
    `The history file was damaged (${cause}) and is now ${asidePath}. A new one holds the ${formatNumber(salvagedMinutes)} minutes that could be read. Check the disk, then move or delete the damaged file.`,
  );
}
