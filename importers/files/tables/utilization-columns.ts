import { timeUnitAmong, wordsOf } from '../../../platform/files/words.js';
import { diskKind } from '../../../shared/devices.js';
import { groupBy } from '../../../shared/group-by.js';
import type { Assigned, Column } from './column.js';
import { anyWord, kindOf, namesCpu, withoutWords } from './headers.js';
import type { Sheet } from './sheet.js';
import { tellingLabels } from './traffic-columns.js';

/** The columns that add up to the use of one resource. */
export interface ResourceColumns {
  id: string;
  columns: Assigned[];
  isCpu: boolean;
  /** They hold the time that it was not busy. */
  isIdle: boolean;
  /** Each column is of one CPU. */
  isPerCore: boolean;
  /** How many CPUs have columns of their own. */
  coreCount?: number;
  /** Its fellows are `parts` of one machine's use, as containers are, or `replicas` on machines of their own. */
  among?: 'parts' | 'replicas';
}

const CPU_WORDS = anyWord(
  'v?cpu|processor|information|time|util|utili[sz]ation|usage|used|active|busy|load|percent(age)?|perc|pct|norm|ratio|total|all|avg|average|mean|sum|rate|host|node|(milli|nano|m)? ?cores?|[mun]?s|[mun]?sec|(milli|micro|nano)?seconds|ticks|jiffies|per \\w+|%',
  'g',
);
const IDLE_MODES = 'idle|idl|iowait|io wait|wait|wai|steal|stolen|stl';
const MODE = anyWord(
  `user|usr|nice|system|sys|kernel|privileged|irqs?|soft|softirq|hiq|siq|interrupt|other|guest( nice)?|${IDLE_MODES}`,
  'g',
);
const IDLE_MODE = new RegExp(`^(${IDLE_MODES})$`);
const PART_LABEL = /container|process|command|^(name|id|pid|groupname|image|service|unit)$/i;
const PART_WORDS = /\b(process|container|docker|jvm)\b/;

interface CpuColumn {
  column: Assigned;
  mode: string;
  core: string;
  /** The host, container or other thing whose CPU it is. */
  owner: string;
  ownerLabels: string[];
}

export function isBareCpuMode({ words }: Column): boolean {
  const part = withoutWords(words, CPU_WORDS);
  return part.match(MODE)?.[0] === part;
}

export const isCpuTime = ({ words, query }: Column): boolean =>
  query?.periodSeconds === undefined &&
  !words.includes('%') &&
  (timeUnitAmong(words) !== undefined || /\b(time|ticks|jiffies)\b/.test(words));

function describeCpuColumns(columns: readonly Assigned[]): CpuColumn[] {
  const labelsOf = tellingLabels(columns);
  const hasUserMode = columns.some(({ words }) => /\b(user|usr)\b/.test(words));
  return columns.map((column) => {
    const { labels, query } = column;
    // In "system.cpu.user" and "system_cpu_usage", the system is the host.
    const words = column.words
      .replace(/\bcpu(?=\d)/, 'cpu ')
      .replace(/^system (?=cpu)/, (word) =>
        hasUserMode && column.words.match(MODE)?.length === 1 ? word : '',
      );
    const modeLabel = labels.get('mode') ?? labels.get('state') ?? labels.get('dimension');
    const mode =
      (modeLabel && !/^[!=]/.test(modeLabel) ? wordsOf(modeLabel) : words).match(MODE)?.at(-1) ?? '';
    const rest = withoutWords(withoutWords(words, MODE), CPU_WORDS);
    const coreText = labels.get('cpu') ?? labels.get('core') ?? (/^\d+$/.test(rest) ? rest : '');
    const owners = labelsOf(column).filter(
      ([key]) => !/^(mode|state|dimension|cpu|core|__name__)$/.test(key),
    );
    // A query such as `100 - idle` has turned it round already.
    const isTurned = query ? query.factor < 0 : /\b1(00)? ?-|\bno[nt]|busy/i.test(column.name);
    return {
      column,
      mode: isTurned && mode === 'idle' ? '' : mode,
      core: /total|all|^-1$/i.test(coreText) ? '' : coreText,
      owner: [rest === coreText ? '' : rest, ...owners.map(([, value]) => value)].join(' ').trim(),
      ownerLabels: owners.map(([key]) => key),
    };
  });
}

/** One owner's whole CPU if it has a column; else its idle time, its busy modes, or those of each core. */
function cpuResource(sheet: Sheet, id: string, all: readonly CpuColumn[]): ResourceColumns {
  const choose = (
    pool: readonly CpuColumn[],
    ...tests: ((one: CpuColumn) => boolean)[]
  ): readonly CpuColumn[] =>
    tests.map((test) => pool.filter(test)).find((chosen) => chosen.length > 0) ?? pool;
  const cores = new Set(all.map(({ core }) => core).filter(Boolean));
  const pool = choose(all, ({ core }) => core === '');
  const hasIdle = pool.some(({ mode }) => /^idle?$/.test(mode));
  const chosen = choose(
    pool,
    ({ mode }) => mode === '',
    ({ mode }) => (hasIdle ? IDLE_MODE.test(mode) : !IDLE_MODE.test(mode) && !mode.startsWith('guest')),
  );
  const columns = chosen.map(({ column }) => ({ ...column, id }));
  const twin = [...groupBy(chosen, ({ mode, core }) => `${mode} ${core}`).values()].find(
    (same) => same.length > 1,
  )?.[1];
  if (twin) refuseTwin(sheet, id, twin.column);
  for (const { column } of all)
    sheet.input.notes.leaveOut(column.name, 'another column covers that CPU time');
  return {
    id,
    columns,
    isCpu: true,
    isIdle: chosen.some(({ mode }) => /^idle?$/.test(mode)),
    isPerCore: chosen.every(({ core }) => core !== '') && cores.size > 1,
    coreCount: cores.size > 1 ? cores.size : undefined,
  };
}

function refuseTwin(sheet: Sheet, id: string, { index }: Column): never {
  throw sheet.input.error(
    `two columns are about ${JSON.stringify(id)}; name the one to use by its number, as in --column ${id}=${index + 1}`,
  );
}

/** `SDA util (%)` is `sda`. */
function resourceId({ name, labels, query }: Column): string {
  const device = labels.get('device') ?? labels.get('disk');
  if (device) return `disk:${device}`;
  const lower = (query?.metric ?? name).slice(0, 200).toLowerCase();
  return (
    lower.replace(/([ _.-]*([([][^([]*[)\]]|%|util|utili[sz]ation|busy|percent|pct)){1,3}$/, '') || lower
  );
}

function cpuResources(sheet: Sheet, candidates: Assigned[]): ResourceColumns[] {
  const { notes } = sheet.input;
  const shares = candidates.filter((column) => !isCpuTime(column) || column.declaredUnit);
  for (const { name } of candidates) notes.leaveOut(name, 'another column covers that CPU time');
  const owners = groupBy(describeCpuColumns(shares.length > 0 ? shares : candidates), ({ owner }) => owner);
  const labels = [...owners.values()].flat().flatMap(({ ownerLabels }) => ownerLabels);
  const areParts = labels.length > 0 && labels.every((key) => PART_LABEL.test(key));
  // Windows counts idle time as a process, and cAdvisor a pod's sandbox as a container.
  const names = [...owners.keys()].filter((owner) => !areParts || !/\b(_Total|Idle|POD)$/.test(owner));
  const whole =
    names.length === 1 ? names[0] : names.find((owner) => /^(|total|all|avg|average)$/i.test(owner));
  const separate = names.filter(
    (owner) => whole === undefined || owner === whole || (labels.length === 0 && !PART_WORDS.test(owner)),
  );
  return separate.map((owner) => {
    const columns = owners.get(owner) ?? [];
    const [only] = columns.length === 1 && labels.length === 0 ? columns : [];
    const id = owner === whole ? 'cpu' : only ? resourceId(only.column) : `${owner} cpu`;
    const among = whole !== undefined || labels.length === 0 ? undefined : areParts ? 'parts' : 'replicas';
    return { ...cpuResource(sheet, id, columns), among };
  });
}

function plainResource(id: string, columns: Assigned[]): ResourceColumns {
  const isIdle = columns.some(
    ({ name, words, query }) =>
      /\bidle\b/.test(words) && !(query && query.factor < 0) && !/\b1(00)? ?-|!=|\bno[nt]|busy/i.test(name),
  );
  return { id, columns, isCpu: id === 'cpu', isIdle, isPerCore: false };
}

/** Columns that `--column` gave one id are added up, as a CPU's modes are; those of numbered CPUs are averaged. */
export function declaredResources(columns: Assigned[]): ResourceColumns[] {
  return [...groupBy(columns, ({ id }) => id)].map(([id, same]) => {
    if (id !== 'cpu') return plainResource(id, same);
    const described = describeCpuColumns(same);
    const cores = new Set(described.map(({ core }) => core));
    const isPerCore = cores.size > 1 && !cores.has('');
    const isIdle = described.some(({ mode }) => /^idle?$/.test(mode));
    return {
      id,
      columns: same,
      isCpu: true,
      isIdle,
      isPerCore,
      coreCount: isPerCore ? cores.size : undefined,
    };
  });
}

export function chooseResources(sheet: Sheet, candidates: Assigned[]): ResourceColumns[] {
  const cpus = candidates.filter((column) => namesCpu(column.words) || isBareCpuMode(column));
  const others = groupBy(
    candidates.filter((column) => !cpus.includes(column)),
    resourceId,
  );
  const isWholeDevice = (id: string): boolean =>
    !id.startsWith('disk:') ||
    (id !== 'disk:_Total' && diskKind(id.slice(5), (name) => others.has(`disk:${name}`)) === 'whole');
  const hasWholeDisk = [...others.keys()].some((id) => kindOf(id) === 'disk' && isWholeDevice(id));
  const devices = [...others].flatMap(([id, same]) => {
    for (const { name } of same) sheet.input.notes.leaveOut(name, "it repeats another device's work");
    if (hasWholeDisk && !isWholeDevice(id)) return [];
    // Windows' "% Disk Time" is a queue length times 100, so its idle time is the better witness.
    const idle = same.filter(({ words }) => /% idle time/.test(words));
    const [column, twin] = idle.length > 0 ? idle : same;
    if (twin) refuseTwin(sheet, id, twin);
    return column ? plainResource(id, [{ ...column, id }]) : [];
  });
  return [...cpuResources(sheet, cpus), ...devices];
}
