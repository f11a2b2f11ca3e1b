// `analyze` on large files of a host with a known demand, beside Node's readline counting the same lines.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { renderTable } from '../cli/terminal/table.js';
import type { Analysis } from '../shared/analysis.js';
import { formatBytes, formatNumber, formatPercent, formatSeconds } from '../shared/format.js';
import {
  CPU_SECONDS,
  logSecond,
  SADF_HEADER,
  sadfMinute,
  SERIES_HEADER,
  seriesSecond,
  writeSteps,
} from './files/generate.js';

const MAX_LOG_MEMORY_BYTES = 200e6;
/** CPU time for ten times the rows. */
const MAX_GROWTH = 12;
const MAX_DEMAND_ERROR = 0.03;

const COMMAND = fileURLToPath(new URL('../dist/cli/main.js', import.meta.url));
const TELL_USAGE =
  'data:text/javascript,process.on("exit",()=>console.error(JSON.stringify(process.resourceUsage())))';
const COUNT_LINES =
  'let n=0;readline.createInterface({input:fs.createReadStream(process.argv[1])}).on("line",()=>n++).on("close",()=>console.log(n))';

const folder = mkdtempSync(join(tmpdir(), 'kneepoint-bench-'));
const [large, sadf] = [join(folder, 'large'), join(folder, 'sadf.csv')];

function accessLog(minutes: number, peak: number) {
  writeSteps(sadf, SADF_HEADER, minutes, (minute) => sadfMinute(minute, peak));
  return {
    bytes: writeSteps(large, '', minutes * 60, (second) => logSecond(second, peak)),
    args: [large, sadf],
  };
}

function timeSeries(minutes: number) {
  const bytes = writeSteps(large, SERIES_HEADER, minutes * 60, (second) => seriesSecond(second, 100));
  return { bytes, args: [large, '--capacity', 'cpu=4'] };
}

const CASES = [
  {
    name: 'access log, a day',
    minutes: 1440,
    write: (minutes: number) => accessLog(minutes, 100),
    isLog: true,
  },
  {
    name: 'access log, 20 days',
    minutes: 28_800,
    write: (minutes: number) => accessLog(minutes, 5),
    isLog: true,
  },
  { name: 'time series, 10 days', minutes: 14_400, write: timeSeries, isLog: false },
];

function run(args: string[]) {
  const { status, stdout, stderr } = spawnSync(process.execPath, ['--import', TELL_USAGE, ...args], {
    encoding: 'utf8',
    maxBuffer: 1 << 28,
  });
  if (status !== 0) throw new Error(stderr);
  const { userCPUTime, systemCPUTime, maxRSS } = JSON.parse(stderr);
  return { stdout, cpuSeconds: (userCPUTime + systemCPUTime) / 1e6, memoryBytes: maxRSS * 1024 };
}

function measure({ bytes, args }: { bytes: number; args: string[] }) {
  const peer = run(['-e', COUNT_LINES, large]);
  const { stdout, cpuSeconds, memoryBytes } = run([COMMAND, 'analyze', ...args, '--json']);
  const demand = (JSON.parse(stdout) as Analysis).resources[0]?.demandSeconds ?? Infinity;
  return {
    bytes,
    lines: Number(peer.stdout),
    cpuSeconds,
    memoryBytes,
    peerRatio: cpuSeconds / peer.cpuSeconds,
    error: Math.abs(demand / CPU_SECONDS - 1),
  };
}

const rows: string[][] = [];
const misses: string[] = [];
try {
  for (const { name, minutes, write, isLog } of CASES) {
    const [tenth, whole] = [measure(write(minutes / 10)), measure(write(minutes))];
    const growth = (10 * whole.cpuSeconds) / whole.lines / (tenth.cpuSeconds / tenth.lines);
    for (const result of [tenth, whole]) {
      rows.push([
        result === whole ? name : 'a tenth of the next',
        formatBytes(result.bytes),
        formatNumber(result.lines),
        formatSeconds(result.cpuSeconds),
        `${formatNumber(result.peerRatio, 2)}x`,
        formatBytes(result.memoryBytes),
        formatPercent(result.error),
        result === whole ? `${formatNumber(growth, 2)}x` : '',
      ]);
    }
    if (isLog && whole.bytes < 1e9) misses.push(`${name}: the log is under 1 GB`);
    if (isLog && whole.memoryBytes > MAX_LOG_MEMORY_BYTES)
      misses.push(`${name}: over ${formatBytes(MAX_LOG_MEMORY_BYTES)} of memory`);
    if (growth > MAX_GROWTH) misses.push(`${name}: ten times the rows took over ${MAX_GROWTH} times as long`);
    if (whole.error > MAX_DEMAND_ERROR)
      misses.push(`${name}: the demand is off by over ${formatPercent(MAX_DEMAND_ERROR)}`);
  }
} finally {
  rmSync(folder, { recursive: true, force: true });
}

console.log(
  renderTable(
    ['file', 'size', 'lines', 'CPU time', 'over readline', 'peak memory', 'demand error', 'for 10x rows'],
    rows,
  ),
);
for (const miss of misses) console.error(`Missed: ${miss}`);
if (misses.length > 0) process.exitCode = 1;
