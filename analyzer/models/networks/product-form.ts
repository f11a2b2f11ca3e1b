import { quote } from '../../../shared/errors.js';
import { warning, type Warning } from '../../../shared/warning.js';
import type { Network, Station } from './network.js';

/** A warning for each station that is none of the kinds in the BCMP theorem. */
export function productFormWarnings({ stations, chains }: Network): Warning[] {
  const visitors = stations.map(() => new Set<number>());
  for (const { station, jobClass } of chains.flatMap(({ visits }) => visits))
    visitors[station]!.add(jobClass);
  return stations.flatMap((station, index) => {
    const cause = breach(station, [...visitors[index]!]);
    if (!cause) return [];
    return warning(
      'not-product-form',
      `Station ${quote(station.name)} breaks product form: it is ${station.discipline} ${cause}. ` +
        'It was solved as processor sharing, which can be far off; `kneepoint simulate` takes it as it is.',
    );
  });
}

function breach({ servers, discipline, service, serviceSeconds }: Station, classes: number[]): string | null {
  if (servers === Infinity || classes.length === 0 || discipline === 'ps') return null;
  if (discipline === 'lcfs-pr' && servers === 1) return null;
  if (discipline.startsWith('priority') && classes.length > 1) return 'among several classes';
  if (service.kind !== 'exponential') return 'with service times that are not exponential';
  const differs = classes.some((jobClass) => serviceSeconds[jobClass] !== serviceSeconds[classes[0]!]);
  return differs ? 'with service times that differ by class' : null;
}
