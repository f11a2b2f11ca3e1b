import type { Column } from './column.js';
import { namesCpu, withoutWords } from './headers.js';
import type { Assigned } from './roles.js';

const CPU_WORDS =
  /\b(v?cpu|processor time|util|utili[sz]ation|usage|used|busy|load|percent|pct|ratio|total|all|avg|average|mean|host|cores?)\b|%/g;
const CPU_MODE =
  /^(user|usr|nice|system|sys|irq|irqs|soft|softirq|other|idle|iowait|io wait|wait|steal|guest)$/;

/** What tells a CPU column from its fellows: a mode, a CPU's number or a host; empty for the whole CPU. */
export const cpuPart = (column: Column): string =>
  withoutWords(column.words.replace(/\bcpu(?=\d)/, ''), CPU_WORDS);

export const isCpuMode = (column: Column): boolean => CPU_MODE.test(cpuPart(column));

/** `SDA util (%)` is `sda`. */
function resourceId({ name }: Column): string {
  const lower = name.slice(0, 200).toLowerCase();
  return (
    lower.replace(/([ _.-]*([([][^([]*[)\]]|%|util|utili[sz]ation|busy|percent|pct)){1,3}$/, '') || lower
  );
}

/** The whole CPU's column if there is one; else its modes or its cores, which all get the id `cpu`. */
export function chooseUtilizations(candidates: Assigned[]): Assigned[] {
  const cpus = candidates.filter(
    ({ words }) => namesCpu(words) || CPU_MODE.test(withoutWords(words, CPU_WORDS)),
  );
  const others = candidates.filter((column) => !cpus.includes(column));
  const modes = cpus.filter((column) => CPU_MODE.test(cpuPart(column)));
  const cores = cpus.filter((column) => /^\d+$/.test(cpuPart(column)));
  const apart = cpus.filter((column) => !modes.includes(column) && !cores.includes(column));
  const whole = apart.find((column) => cpuPart(column) === '');
  const busyModes = modes.filter((column) => !/idle|wait|steal|guest/.test(cpuPart(column)));
  const hasIdle = modes.some((column) => cpuPart(column) === 'idle');
  const restModes = hasIdle ? modes.filter((column) => /idle|wait|steal/.test(cpuPart(column))) : [];
  const choices = [whole ? [whole] : [], restModes, busyModes, cores, apart.length === 1 ? apart : []];
  const cpu = choices.find((columns) => columns.length > 0) ?? [];
  return [
    ...cpu.map((column) => ({ ...column, id: 'cpu' })),
    ...[...apart.filter((column) => !cpu.includes(column)), ...others].map((column) => ({
      ...column,
      id: resourceId(column),
    })),
  ];
}
