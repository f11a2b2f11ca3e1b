import { formatNumber } from '../../../shared/format.js';
import { warning, type Warning } from '../../../shared/warning.js';

export function overloadWarning(subject: string, load: number): Warning {
  return warning(
    'model-unstable',
    `${subject} is offered ${formatNumber(load * 100, 4)}% of the work that it can do, so its line grows ` +
      'without end. Add servers, make them faster or lower the arrival rate.',
  );
}
