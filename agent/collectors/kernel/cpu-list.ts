/** The most that the kernel can be built for. */
const MAX_CPUS = 8192;

/** `0-3,8` as CPU numbers; null when the text is missing, empty or no such list. */
export function parseCpuList(text: string | null | undefined): Set<number> | null {
  const cpus = new Set<number>();
  for (const part of (text ?? '').trim().split(',', MAX_CPUS)) {
    const range = /^(\d+)(?:-(\d+))?$/.exec(part);
    const last = Number(range?.[2] ?? range?.[1]);
    if (!range || last >= MAX_CPUS || last < +range[1]!) return null;
    for (let cpu = +range[1]!; cpu <= last; cpu++) cpus.add(cpu);
  }
  return cpus;
}
