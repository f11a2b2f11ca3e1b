/** The largest NR_CPUS that the kernel can be built with. */
const MAX_CPUS = 8192;

/** `0-3,8` as CPU numbers; null when the text is missing, empty or no such list. */
export function parseCpuList(text: string | null | undefined): Set<number> | null {
  const cpus = new Set<number>();
  for (const part of (text ?? '').trim().split(',', MAX_CPUS)) {
    const [, first = NaN, last = first] = /^(\d+)(?:-(\d+))?$/.exec(part) ?? [];
    if (!(+first <= +last && +last < MAX_CPUS)) return null;
    for (let cpu = +first; cpu <= +last; cpu++) cpus.add(cpu);
  }
  return cpus;
}
