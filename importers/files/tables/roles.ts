import { wordsOf } from '../../../platform/files/words.js';
import { quote } from '../../../shared/errors.js';
import { ROLES, type ImportOptions } from '../input/options.js';
import { listNames, refersTo, type Assigned, type Column } from './column.js';
import { namesCpu, ONLY_FAILURES, roleOf, type Role } from './headers.js';
import { ratePeriod } from './scales.js';
import { sampleCells, type Sheet } from './sheet.js';
import { chooseTraffic, classKey, withClasses } from './traffic-columns.js';
import {
  chooseResources,
  declaredResources,
  isBareCpuMode,
  type ResourceColumns,
} from './utilization-columns.js';

export interface Roles {
  /** Throughputs and counts of completions, one for each class. */
  traffic: Assigned[];
  resources: ResourceColumns[];
  /** One for all requests, or one for each column of traffic, in its order. */
  responses: Assigned[];
  users?: Assigned;
  /** From a column that holds nothing else. */
  cpuCount?: number;
}

const CPU_COUNT =
  /^((num|number of|n|logical|online) )?(v?cpus|cpu cores|cores|cpu count|machine cpu cores|ncpu)$/;
const isTraffic = ({ role }: Pick<Column, 'role'>): boolean =>
  role === 'throughput' || role === 'completions';

function declaredColumns(sheet: Sheet, columns: readonly Column[], options: ImportOptions): Assigned[] {
  return (options.columns ?? []).flatMap(({ role: written, column: reference }) => {
    const [, named, className = ''] =
      /^(throughput|completions|response|users)(?::(.+))?$/.exec(written) ?? [];
    if (!named && ROLES.includes(written)) return [];
    const matching = columns.filter((column) => refersTo(reference, sheet, column));
    const role = (named ?? 'utilization') as Role;
    return matching
      .filter(({ labels }, index) => index === 0 || labels.size > 0)
      .map((column) => ({ ...column, role, isDeclared: true, id: named ? className : written }));
  });
}

/** When no header says anything, the file's name or title may say it for them all. */
function byCaption(sheet: Sheet, columns: readonly Column[]): Assigned[] {
  for (const caption of sheet.captions.map(wordsOf)) {
    const role = roleOf(caption);
    if (!role || role === 'users') continue;
    const isCpu = role === 'utilization' && namesCpu(caption);
    const assigned = columns.map((column) => {
      const own = sheet.headers[column.index] && !/^(value|y)$/i.test(column.words) ? column.words : '';
      const isAlone = columns.length === 1;
      const rate = role === 'throughput' && ratePeriod(own) === null ? caption : '';
      const unit = caption.match(/%|percent|ratio|(milli)?cores/)?.[0] ?? '';
      const words = isCpu
        ? `cpu ${isAlone ? (own.match(/%|percent|ratio|cores/) ?? unit) : `${own} ${unit}`}`
        : `${own} ${isTraffic({ role }) ? rate : caption}`;
      const name = role === 'utilization' && isAlone && !own ? caption : column.name;
      return { ...column, name: isCpu ? column.name : name, words: words.trim(), role, id: '' };
    });
    if (role === 'utilization' || columns.length === 1 || columns.every(({ index }) => sheet.headers[index]))
      return assigned;
  }
  return [];
}

/** One mean for all requests, or each class's own. */
function chooseResponses(candidates: Assigned[], traffic: Assigned[]): Assigned[] {
  if (candidates.length < 2) return candidates;
  const byClass = new Map(candidates.map((column) => [classKey(column, candidates), column]));
  const paired = traffic.flatMap((column) => byClass.get(classKey(column, traffic)) ?? []);
  if (traffic.length > 1 && new Set(paired).size === traffic.length) return paired;
  const whole = candidates.filter((column) => /^(|all|aggregated)$/i.test(classKey(column, candidates)));
  const [mean] =
    whole.length === 1
      ? whole
      : candidates.filter(
          ({ words, labels }) => /\b(avg|average|mean|elapsed)\b/.test(words) && labels.size === 0,
        );
  return mean ? [mean] : [];
}

function cpuCountIn(sheet: Sheet, { words, index }: Column): number | undefined {
  const [count, another] = CPU_COUNT.test(words) ? new Set(sampleCells(sheet, index)) : [];
  return another === undefined && /^[1-9]\d{0,3}$/.test(count ?? '') ? Number(count) : undefined;
}

/** Says what each column holds: `--column` first, then the headers, then the file's name or title. */
export function assignRoles(sheet: Sheet, columns: readonly Column[], options: ImportOptions): Roles {
  const { input } = sheet;
  const declared = declaredColumns(sheet, columns, options);
  const counter = columns.find((column) => cpuCountIn(sheet, column));
  const free = columns.filter(
    (column) => column !== counter && !declared.some(({ index }) => index === column.index),
  );
  const numeric = free.filter(({ isNumeric }) => isNumeric);
  // Bare names such as "user" are the CPU's modes only among others of their kind.
  const hasModes = numeric.some(
    (column) => isBareCpuMode(column) && /\b(idle?|system|sys)\b/.test(column.words),
  );
  // Beside the successes, the failures are the rest of the requests.
  const hasSuccesses = numeric.some(
    (column) => isTraffic(column) && /\b(success\w*|succeeded|ok|passed|2xx)\b/.test(column.words),
  );
  let guessed = numeric.flatMap((column): Assigned[] => {
    if (hasModes && (!column.whyNot || /\bio wait/.test(column.words)) && isBareCpuMode(column))
      return [{ ...column, role: 'utilization', id: '' }];
    const isUsable = !column.whyNot || (hasSuccesses && column.whyNot === ONLY_FAILURES);
    return column.role && isUsable ? [{ ...column, id: '' }] : [];
  });
  const isByCaption = guessed.length + declared.length === 0;
  if (isByCaption)
    guessed = byCaption(
      sheet,
      numeric.filter(({ words, whyNot }) => !whyNot && !/^(status|code|id|status code)$/.test(words)),
    );
  for (const { name, index, role, whyNot } of free) {
    if (role && !whyNot && sampleCells(sheet, index).length === 0)
      input.skip(sheet.sample[0]?.line ?? 1, `column ${quote(name)} is empty`);
  }

  const having = (list: Assigned[], role: Role): Assigned[] => list.filter((column) => column.role === role);
  const declaredTraffic = declared.filter(isTraffic);
  const traffic = withClasses(
    declaredTraffic.length > 0
      ? declaredTraffic
      : chooseTraffic(sheet, guessed.filter(isTraffic), isByCaption),
  );
  const [first, second] = traffic;
  if (
    first &&
    second &&
    !first.isDeclared &&
    !isByCaption &&
    traffic.some(({ labels }) => labels.size === 0)
  ) {
    input.warn(
      'assumed-columns',
      `${input.path}: ${listNames(traffic)} were added up as classes of request. If they count the same requests, name one with --column ${first.role}=NAME.`,
    );
  }
  const stated = declaredResources(having(declared, 'utilization'));
  const hasCpu = stated.some(({ id }) => id === 'cpu');
  const others = having(guessed, 'utilization').filter(
    (column) => !hasCpu || !(namesCpu(column.words) || isBareCpuMode(column)),
  );
  const statedResponses = having(declared, 'response');
  if (counter) input.notes.use(counter.name, 'CPU count');
  return {
    traffic,
    resources: [
      ...stated,
      ...chooseResources(sheet, others).filter(({ id }) => !stated.some((one) => one.id === id)),
    ],
    responses: chooseResponses(
      statedResponses.length > 0 ? statedResponses : having(guessed, 'response'),
      traffic,
    ),
    users: having([...declared, ...guessed], 'users')[0],
    cpuCount: counter && cpuCountIn(sheet, counter),
  };
}
