// The store's size and cost over 90 days of 20 noisy resources, beside the same minutes as plain lines of JSON.
import { appendFileSync, mkdtempSync, readFileSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { openHistory } from '../agent/history/history.js';
import { renderTable } from '../cli/terminal/table.js';
import { formatBytes, formatNumber, formatSeconds } from '../shared/format.js';
import { DAY_SECONDS } from '../shared/units.js';
import { busyHost } from '../test/support/minutes.js';

const DAYS = 90;
const DAYS_READ_AT_START = 14;
const MAX_BYTES = 100e6;
const MAX_READ_RATIO = 2;

function cpuSeconds(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

function cpuOf(work: () => unknown): number {
  const before = cpuSeconds();
  work();
  return cpuSeconds() - before;
}

const dataDir = mkdtempSync(join(tmpdir(), 'kneepoint-bench-'));
process.on('exit', () => rmSync(dataDir, { recursive: true, force: true }));
const plainPath = join(dataDir, 'plain.jsonl');
const options = { dataDir, retentionSeconds: (DAYS + 1) * DAY_SECONDS };
const now = Math.floor(Date.now() / 60_000) * 60;
const recent = now - DAYS_READ_AT_START * DAY_SECONDS;

const written = await openHistory(options);
const writing = { store: 0, plain: 0 };
for (const minute of busyHost({ from: now - DAYS * DAY_SECONDS, to: now })) {
  writing.store += cpuOf(() => written.add(minute)) / (DAYS * 1440);
  if (minute.time <= recent + 1) continue;
  const append = () => appendFileSync(plainPath, `${JSON.stringify(minute)}\n`);
  writing.plain += cpuOf(append) / (DAYS_READ_AT_START * 1440);
}
// Before closing, which removes the write-ahead log.
const bytes = ['', '-wal', '-shm'].reduce(
  (sum, end) => sum + statSync(join(dataDir, `history.db${end}`)).size,
  0,
);
const plainBytes = (statSync(plainPath).size * DAYS) / DAYS_READ_AT_START;
written.close();

const beforeOpening = cpuSeconds();
const history = await openHistory(options);
const opening = cpuSeconds() - beforeOpening;
const counts = { store: 0, plain: 0 };
const reading = cpuOf(() => {
  for (const minute of history.intervals({ from: recent + 1 })) counts.store += Math.sign(minute.seconds);
});
const trend = cpuOf(() => history.throughputs());
const warnings = history.warnings();
history.close();
const plainReading = cpuOf(() => {
  const lines = readFileSync(plainPath, 'utf8').trimEnd().split('\n');
  for (const line of lines) counts.plain += Math.sign(JSON.parse(line).seconds);
});
if (counts.store !== counts.plain || warnings.length > 0) {
  throw new Error(`The store is not whole: ${JSON.stringify({ counts, warnings })}`);
}

const row = (name: string, format: (value: number) => string, store: number, plain?: number): string[] =>
  plain ? [name, format(store), format(plain), `${formatNumber(store / plain, 2)}x`] : [name, format(store)];
console.log(
  renderTable(
    ['', 'history', 'JSON lines', 'ratio'],
    [
      row(`size of ${DAYS} days`, formatBytes, bytes, plainBytes),
      row('CPU to save a minute', formatSeconds, writing.store, writing.plain),
      row('CPU to open and check', formatSeconds, opening),
      row(`CPU to read ${DAYS_READ_AT_START} days`, formatSeconds, reading, plainReading),
      row(`CPU to read ${DAYS} days of throughput`, formatSeconds, trend),
    ],
  ),
);
const isMet = bytes <= MAX_BYTES && reading <= MAX_READ_RATIO * plainReading;
console.log(
  `\nTargets: at most ${formatBytes(MAX_BYTES)}, and reading within ${MAX_READ_RATIO}x of plain JSON. ${isMet ? 'Met' : 'Missed'}.`,
);
if (!isMet) process.exitCode = 1;
