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
  // GD is a "general discipline": any order that ignores sizes. All such have the means of this one.
  fcfs: ['fcfs', 'fifo', 'gd'],
  lcfs: ['lcfs', 'lifo'],
  'lcfs-pr': ['lcfspr', 'lifopr', 'plcfs'],
  random: ['random', 'siro', 'rss'],
  'round-robin': ['roundrobin', 'rr'],
  ps: ['ps', 'processorsharing'],
  priority: ['priority', 'prio', 'pq', 'np', 'nprp', 'hol'],
  'priority-pr': ['prioritypr', 'priopr', 'pr', 'prp', 'preemptivepriority'],
};
const UNLIMITED = /^(\\?inf(ty|inity|inite)?|∞|oo)$/;
const FORM = 'is not A/S/servers[/capacity[/population[/discipline]]], such as M/M/4';

/** The discipline that goes by this name, in any of its usual spellings. */
export function disciplineNamed(text: string): Discipline | undefined {
  const word = text.toLowerCase().replace(/[-_\s]/g, '');
  return (Object.keys(DISCIPLINE_NAMES) as Discipline[]).find((key) => DISCIPLINE_NAMES[key].includes(word));
}

/**
 * The fields of any textbook's spelling: `M|M|2`, Taha's `(M/M/2):(GD/∞/∞)`, `M/G/1-PS`, `M/E₂/1`. Kleinrock leaves
 * an unlimited capacity empty, as in `M/M/1//5`.
 */
function fieldsOf(text: string): string[] {
  const fields = text
    .normalize('NFKC')
    .replace(/[)\]]\s*[([]/g, '/')
    .replace(/[()[\]{}]/g, '')
    .split(/[/|:;]/)
    .map((field) => field.trim());
  return fields.flatMap((field, index) => {
    const [, count, word] = /^([^\s-]+)[\s-]+(.+)$/.exec(field) ?? [];
    return index > 1 && count && word && !disciplineNamed(field) && disciplineNamed(word)
      ? [count, word]
      : field;
  });
}

/** Kendall's (1953) notation. A count in `given` takes the place of the notation's, which may then be a letter. */
export function parseNotation(text: string, given: Partial<Counts> = {}): Notation {
  const refuse = (cause: string, code?: string): never => {
    throw new InputError(`notation: ${quote(text)} ${cause}`, code);
  };
  const [arrivalSymbol = '', serviceSymbol = '', serversField, ...rest] = fieldsOf(text);
  if (!serversField || rest.length > 3) return refuse(FORM);
  // The discipline may follow any count: Winston puts it fourth, and M/G/1/PS is common.
  const disciplineField = rest.find(disciplineNamed);
  if (!disciplineField && rest.length === 3) {
    refuse(`ends in no discipline: use ${Object.keys(DISCIPLINE_NAMES).join(', ')}`);
  }
  const counts = disciplineField ? rest.toSpliced(rest.indexOf(disciplineField), 1) : rest;
  const parts = [serversField, ...counts].map((part) => part.toLowerCase() || 'inf');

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
  const population = countOf('population', parts[2]);
  return {
    arrivalSymbol,
    serviceSymbol,
    servers,
    capacity,
    population,
    capacityFollowsServers,
    discipline: disciplineNamed(disciplineField ?? '') ?? 'fcfs',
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
