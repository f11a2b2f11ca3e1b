import { InputError, quote } from '../../../shared/errors.js';
import { itemAt } from '../../../shared/lists.js';
import type { Discipline } from '../../../shared/schemas/network.js';
import { MAX_JOB_COUNT } from '../../../shared/schemas/quantities.js';

/** Infinity stands for no limit. */
export interface Counts {
  servers: number;
  capacity: number;
  population: number;
}

export interface Notation extends Counts {
  arrivalSymbol: string;
  serviceSymbol: string;
  discipline: Discipline;
  /** As in M/M/m/m, which stays a loss system when its servers change. */
  capacityFollowsServers: boolean;
}

const DISCIPLINE_NAMES: Record<Discipline, string[]> = {
  fcfs: ['fcfs', 'fifo'],
  lcfs: ['lcfs', 'lifo'],
  'lcfs-pr': ['lcfspr', 'lifopr', 'plcfs'],
  random: ['random', 'siro', 'rss'],
  'round-robin': ['roundrobin', 'rr'],
  ps: ['ps', 'processorsharing'],
  priority: ['priority', 'prio', 'pq', 'np', 'hol'],
  'priority-pr': ['prioritypr', 'priopr', 'pr', 'preemptivepriority'],
};
const UNLIMITED = /^(inf|infinity|∞|oo)$/;

/** The discipline that goes by this name, in any of its usual spellings. */
export function disciplineNamed(text: string): Discipline | undefined {
  const word = text.toLowerCase().replace(/[-_\s]/g, '');
  return (Object.keys(DISCIPLINE_NAMES) as Discipline[]).find((key) => DISCIPLINE_NAMES[key].includes(word));
}

/** Kendall's (1953) notation. A count in `given` takes the place of the notation's, which may then be a letter. */
export function parseNotation(text: string, given: Partial<Counts> = {}): Notation {
  const refuse = (cause: string, code?: string): never => {
    throw new InputError(`notation: ${quote(text)} ${cause}`, code);
  };
  const [arrivalSymbol = '', serviceSymbol = '', ...rest] = text.split('/').map((part) => part.trim());
  if (rest.length < 1 || rest.length > 4) {
    refuse('is not A/S/servers[/capacity[/population[/discipline]]], such as M/M/4');
  }
  // The discipline may follow any count: M/G/1/PS is common.
  const named = rest.length > 1 ? disciplineNamed(itemAt(rest, -1)) : undefined;
  if (!named && rest.length === 4) {
    refuse(`ends in no discipline: use ${Object.keys(DISCIPLINE_NAMES).join(', ')}`);
  }
  const parts = (named ? rest.slice(0, -1) : rest).map((part) => part.toLowerCase());

  const countOf = (field: keyof Counts, part = 'inf'): number => {
    const isLetter = /^[a-z]$/.test(part);
    if (!isLetter && !UNLIMITED.test(part) && !/^0*[1-9]\d*$/.test(part)) {
      refuse(`has ${quote(part)} for its ${field}: use a whole number from 1, or inf`);
    }
    if (given[field] !== undefined) return given[field];
    if (isLetter) refuse(`has the letter ${quote(part)} for its ${field}: give the number`);
    if (Number(part) > MAX_JOB_COUNT)
      refuse(`is past the limit of ${MAX_JOB_COUNT} for ${field}`, 'too-large');
    return UNLIMITED.test(part) ? Infinity : Number(part);
  };
  const servers = countOf('servers', parts[0]);
  const capacityFollowsServers =
    given.capacity === undefined && parts[1] === parts[0] && !UNLIMITED.test(itemAt(parts, 0));
  const capacity = capacityFollowsServers ? servers : countOf('capacity', parts[1]);
  if (capacity < servers) {
    refuse(`has room for ${capacity} jobs but ${servers} servers: the capacity counts the jobs in service`);
  }
  const population = countOf('population', parts[2]);
  return {
    arrivalSymbol,
    serviceSymbol,
    servers,
    capacity,
    population,
    capacityFollowsServers,
    discipline: named ?? 'fcfs',
  };
}

export function formatNotation(notation: Notation): string {
  const counts = [notation.servers, notation.capacity, notation.population];
  const discipline = notation.discipline === 'fcfs' ? [] : [notation.discipline.toUpperCase()];
  while (counts.length > 1 && counts.at(-1) === Infinity) counts.pop();
  return [
    notation.arrivalSymbol.toUpperCase(),
    notation.serviceSymbol.toUpperCase(),
    ...counts.map((count) => (count === Infinity ? 'inf' : count)),
    ...discipline,
  ].join('/');
}
