import { quote } from '../../../shared/errors.js';
import { groupBy } from '../../../shared/group-by.js';
import { warning, type Warning } from '../../../shared/warning.js';
import type { Network, Station, Visit } from './network.js';

/** A warning for each station that is none of the kinds in the BCMP theorem (Baskett, Chandy, Muntz and Palacios 1975). */
export function productFormWarnings({ stations, chains }: Network): Warning[] {
  const byStation = groupBy(
    chains.flatMap(({ visits }) => visits),
    ({ station }) => station,
  );
  return stations.flatMap((station) => {
    const cause = breach(station, byStation.get(station) ?? []);
    if (!cause) return [];
    return warning(
      'not-product-form',
      `Station ${quote(station.name)} breaks product form: it is ${station.discipline} ${cause}. ` +
        'It was solved as processor sharing, which can be far off; `kneepoint simulate` takes it as it is.',
    );
  });
}

function breach({ servers, discipline, service }: Station, visits: readonly Visit[]): string | null {
  const classCount = new Set(visits.map(({ jobClass }) => jobClass)).size;
  if (servers === Infinity || classCount === 0 || discipline === 'ps') return null;
  if (discipline === 'lcfs-pr' && servers === 1) return null;
  if (discipline.startsWith('priority') && classCount > 1) return 'among several classes';
  if (service.kind !== 'exponential') return 'with service times that are not exponential';
  const differs = new Set(visits.map(({ serviceSeconds }) => serviceSeconds)).size > 1;
  return differs ? 'with service times that differ by class' : null;
}
