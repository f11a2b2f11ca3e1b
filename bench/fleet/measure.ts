// Runs the built command against a Prometheus of the benchmark's own, and tells what it cost on both sides.
import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { formatBytes, formatNumber, formatSeconds } from '../../shared/format.js';
import { COMMAND } from '../../test/support/command.js';

const CLOCK_TICKS = 100;
const TELL_USAGE =
  'data:text/javascript,process.on("exit",()=>console.error(JSON.stringify(process.resourceUsage())))';

interface Store {
  url: string;
  pid: number;
}

async function serverTotals({ url, pid }: Store) {
  const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ');
  const page = await (await fetch(`${url}/metrics`)).text();
  const counts = page.matchAll(/^prometheus_http_requests_total\{.*query_range.*\} (.*)$/gm);
  return {
    cpuSeconds: (Number(fields[11]) + Number(fields[12])) / CLOCK_TICKS,
    queries: [...counts].reduce((sum, [, count]) => sum + Number(count), 0),
  };
}

export async function measure<Result>(store: Store, command: string, flags: string[]) {
  const before = await serverTotals(store);
  const started = performance.now();
  const { stdout, stderr } = await promisify(execFile)(
    process.execPath,
    ['--import', TELL_USAGE, COMMAND, command, '--prometheus', store.url, '--json', ...flags],
    { maxBuffer: 1 << 30 },
  );
  const seconds = (performance.now() - started) / 1000;
  const after = await serverTotals(store);
  const usage = JSON.parse(stderr);
  const cpuSeconds = (usage.userCPUTime + usage.systemCPUTime) / 1e6;
  const serverCpuSeconds = after.cpuSeconds - before.cpuSeconds;
  const [queries, bytes] = [after.queries - before.queries, usage.maxRSS * 1024];
  const cells = [
    ...[seconds, cpuSeconds, serverCpuSeconds].map(formatSeconds),
    formatNumber(cpuSeconds / serverCpuSeconds),
    formatNumber(queries),
    formatBytes(bytes),
  ];
  return { result: JSON.parse(stdout) as Result, seconds, queries, bytes, cells };
}

/** The headings of `cells`. */
export const COST_COLUMNS = ['Elapsed', 'Our CPU', 'Prometheus CPU', 'Ratio', 'Queries', 'Peak memory'];

export function failIfMissed(goals: Record<string, boolean>) {
  const missed = Object.keys(goals).filter((goal) => !goals[goal]);
  if (missed.length === 0) return;
  console.error(`Missed: ${missed.join('; ')}`);
  process.exitCode = 1;
}
