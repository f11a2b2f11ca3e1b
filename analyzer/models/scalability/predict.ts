import { InputError } from '../../../shared/errors.js';
import { formatNumber } from '../../../shared/format.js';
import { itemAt } from '../../../shared/lists.js';
import { warning, type Warning } from '../../../shared/warning.js';
import type { ScalabilityFit } from './fit.js';
import { throughputAt } from './law.js';

export interface ScalabilityPrediction {
  users: number;
  throughput: number;
  /** By Little's law, users over throughput less the think time; null when that is unknown or does not fit. */
  responseSeconds: number | null;
  /** Fewer users would get more done. */
  isPastPeak: boolean;
  saturationThroughput: ScalabilityFit['saturationThroughput'];
  warnings: Warning[];
}

/** The fitted curve at a number of users. `thinkSeconds` is that of the test's own users. */
export function predictScalability(
  fit: ScalabilityFit,
  { users, thinkSeconds }: { users: number; thinkSeconds?: number },
): ScalabilityPrediction {
  if (!(users > 0 && users < 1e12)) throw new InputError(`users: ${users} is not a number of users above 0`);
  const throughput = throughputAt(fit, users);
  const responseSeconds = users / throughput - (thinkSeconds ?? NaN);
  const most = itemAt(fit.points, -1).users;
  const beyond = warning(
    'beyond-load-test',
    `The test stopped at ${formatNumber(most)} users, so the figure for ${formatNumber(users)} is an extrapolation. Test nearer to that load before relying on it.`,
  );
  return {
    users,
    throughput,
    responseSeconds: responseSeconds > 0 ? responseSeconds : null,
    isPastPeak: users > (fit.peakUsers ?? Infinity),
    saturationThroughput: fit.saturationThroughput,
    warnings: users > most ? [...fit.warnings, beyond] : fit.warnings,
  };
}
