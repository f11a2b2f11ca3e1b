import { quote } from '../../../shared/errors.js';
import { DEFAULT_CLASS } from '../../../shared/interval.js';
import { itemAt } from '../../../shared/lists.js';
import type { ImportOptions } from '../input/options.js';
import { listNames, refersTo, type Column } from './column.js';
import { namesCpu, roleOf, withoutWords, wordsOf, type Role } from './headers.js';
import { ratePeriod } from './scales.js';
import { sampleCells, type Sheet } from './sheet.js';
import { chooseUtilizations, cpuPart, isCpuMode } from './utilization-columns.js';

/** A column with the class or the resource that it belongs to. */
export interface Assigned extends Column {
  role: Role;
  id: string;
  /** `--column` named it. */
  isDeclared?: boolean;
}

export interface Roles {
  /** Throughputs and counts of completions, one for each class. */
  traffic: Assigned[];
  utilizations: Assigned[];
  response?: Assigned;
  users?: Assigned;
}

const TRAFFIC_WORDS =
  /\b(throughput|tput|[rqt]p[sm]|i?rate|per \w+|reqs?|requests?|completions?|completed|count|mean|avg|http)\b/g;
const isTraffic = ({ role }: { role: Role }): boolean => role === 'throughput' || role === 'completions';

function declaredColumns(sheet: Sheet, columns: readonly Column[], options: ImportOptions): Assigned[] {
  return (options.columns ?? []).flatMap(({ role: written, column: reference }) => {
    const column = columns.find((column) => refersTo(reference, sheet, column));
    if (!column || written === 'time' || written === 'class') return [];
    const [, role = 'utilization', className] =
      /^(throughput|completions|response|users)(?::(.+))?$/.exec(written) ?? [];
    return [
      {
        ...column,
        role: role as Role,
        isDeclared: true,
        id: role === 'utilization' ? written : (className ?? ''),
      },
    ];
  });
}

/** Several columns of traffic are classes, unless one is their total or they count different things. */
function chooseTraffic(sheet: Sheet, candidates: Assigned[]): Assigned[] {
  const rates = candidates.filter(({ role }) => role === 'throughput');
  const pool = rates.length > 0 ? rates : candidates;
  const whole = pool.find(({ words }) =>
    /^(total|all|sum|overall|)$/.test(withoutWords(words, TRAFFIC_WORDS)),
  );
  const parts = pool.filter((column) => column !== whole);
  if (whole || parts.length < 2) return whole ? [whole] : parts;
  const shapeOf = ({ words }: Column): string => words.match(TRAFFIC_WORDS)?.join(' ') ?? '';
  const first = itemAt(parts, 0);
  const shape = shapeOf(first);
  if (shape !== 'rate' && parts.every((column) => shapeOf(column) === shape)) return parts;
  throw sheet.input.error(
    `the requests could be any of ${listNames(parts)}; name one with --column ${first.role}=NAME, or repeat that for each class`,
  );
}

function totalOrAll(columns: Assigned[]): Assigned[] {
  const totals = columns.filter(({ name }) => /^(total|all|sum)$/i.test(name));
  return totals.length > 0 ? totals : columns;
}

/** When no header says anything, the file's name or title may say it for them all. */
function byCaption(sheet: Sheet, columns: readonly Column[]): Assigned[] {
  for (const caption of sheet.captions.map(wordsOf)) {
    const role = roleOf(caption);
    if (!role || role === 'users') continue;
    const isCpu = role === 'utilization' && namesCpu(caption);
    const assigned = columns.map((column) => {
      const own = sheet.headers[column.index] && !/^(value|y)$/i.test(column.name) ? column.words : '';
      const isAlone = columns.length === 1;
      const rate = role === 'throughput' && ratePeriod(own) === null ? caption : '';
      const words = isCpu
        ? `cpu ${isAlone ? (own.match(/%|percent|ratio|cores/) ?? '') : own}`
        : `${own} ${isTraffic({ role }) ? rate : caption}`;
      const name = role === 'utilization' && isAlone && !own ? caption : column.name;
      return { ...column, name: isCpu ? column.name : name, words: words.trim(), role, id: '' };
    });
    if (role === 'utilization' || columns.length === 1 || columns.every(({ index }) => sheet.headers[index]))
      return assigned;
  }
  return [];
}

function withClasses(sheet: Sheet, traffic: Assigned[], areGuessed: boolean): Assigned[] {
  const [first, second] = traffic;
  if (!first || !second) return traffic.map((column) => ({ ...column, id: column.id || DEFAULT_CLASS }));
  if (areGuessed) {
    sheet.input.warn(
      'assumed-columns',
      `${sheet.input.path}: ${listNames(traffic)} were added up as classes of request. If they count the same requests, name one with --column ${first.role}=NAME.`,
    );
  }
  const shortName = ({ name }: Column): string =>
    name.replace(
      /([ _-]+([([].*[)\]]|throughput|[rqt]ps|req\/s|requests|completions|count|rate)){1,3}$/i,
      '',
    );
  const areDistinct = new Set(traffic.map(shortName)).size === traffic.length;
  return traffic.map((column) => ({
    ...column,
    id: column.id || (areDistinct ? shortName(column) : `${column.name} ${column.index + 1}`),
  }));
}

/** Says what each column holds: `--column` first, then the headers, then the file's name or title. */
export function assignRoles(sheet: Sheet, columns: readonly Column[], options: ImportOptions): Roles {
  const declared = declaredColumns(sheet, columns, options);
  const free = columns.filter(({ index }) => !declared.some((column) => column.index === index));
  const numeric = free.filter(({ isNumeric }) => isNumeric);
  // Bare names such as "user" are the CPU's modes only among others of their kind.
  const hasModes = numeric.some((column) => /^(idle|system|sys)$/.test(cpuPart(column)));
  let guessed = numeric.flatMap((column) => {
    const role = hasModes && isCpuMode(column) ? 'utilization' : roleOf(column.words);
    return role ? [{ ...column, role, id: '' }] : [];
  });
  const isByCaption = guessed.length + declared.length === 0;
  if (isByCaption)
    guessed = byCaption(
      sheet,
      numeric.filter(({ words }) => !/\b(status|code|id)\b/.test(words)),
    );
  for (const column of free.filter(
    ({ index, words }) => roleOf(words) && sampleCells(sheet, index).length === 0,
  )) {
    sheet.input.skip(sheet.sample[0]?.line ?? 1, `column ${quote(column.name)} is empty`);
  }

  const having = (list: Assigned[], role: Role): Assigned[] => list.filter((column) => column.role === role);
  const declaredTraffic = declared.filter(isTraffic);
  const candidates = guessed.filter(isTraffic);
  const guessTraffic = (): Assigned[] =>
    isByCaption ? totalOrAll(candidates) : chooseTraffic(sheet, candidates);
  const traffic = declaredTraffic.length > 0 ? declaredTraffic : guessTraffic();
  const declaredIds = new Set(declared.map(({ id }) => id));
  const responses = having(guessed, 'response');
  return {
    traffic: withClasses(sheet, traffic, declaredTraffic.length === 0 && !isByCaption),
    utilizations: [
      ...having(declared, 'utilization'),
      ...chooseUtilizations(having(guessed, 'utilization')).filter(({ id }) => !declaredIds.has(id)),
    ],
    response:
      having(declared, 'response')[0] ??
      (responses.length === 1
        ? responses[0]
        : responses.find(({ words }) => /^(avg|average|mean|elapsed)\b/.test(words))),
    users: having([...declared, ...guessed], 'users')[0],
  };
}
