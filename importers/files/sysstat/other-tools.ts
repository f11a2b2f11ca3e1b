import { plainCharacters, withoutColours } from '../../../platform/files/characters.js';
import { getOrAdd, zip } from '../../../shared/lists.js';
import type { Input } from '../input/input.js';
import type { ImportOptions } from '../input/options.js';
import type { Recording } from '../input/source.js';
import { keyOf, parseFigure, type Figures } from './figures.js';
import { IostatRuns } from './iostat.js';
import { Reports } from './reports.js';

// vmstat, top and nmon report as iostat does: one report after another, of which the first is not of an interval.

const VMSTAT_HEADER = /^\s*r\s+b\s.*\bus\s+sy\s+id\b/;
const TOP_HEADER = /^top - (\d\d:\d\d:\d\d) up /;
const TOP_CPU = /^%?Cpu(?:\(s\)|(\d+)) *:(.*)/i;
const NMON_SNAPSHOT = /^T\d{4,}$/;
/** Their names for what sysstat reports. */
const KEYS = new Map(
  Object.entries({
    us: 'user',
    sy: 'system',
    id: 'idle',
    wa: 'iowait',
    wait: 'iowait',
    st: 'steal',
    cs: 'cswch',
  }),
);

function figuresOf(columns: readonly string[], cells: readonly string[]): Figures {
  const pairs = zip(columns.map(keyOf), cells.map(parseFigure)).filter(([, value]) => !Number.isNaN(value));
  return new Map(pairs.map(([key, value]) => [KEYS.get(key) ?? key, value]));
}

export const looksLikeVmstat = (head: readonly string[]): boolean =>
  head.slice(0, 10).some((line) => line.length < 500 && VMSTAT_HEADER.test(line));
export const looksLikeTop = (head: readonly string[]): boolean =>
  head.slice(0, 10).some((line) => TOP_HEADER.test(line));
export const looksLikeNmon = (head: readonly string[]): boolean =>
  head.slice(0, 10).some((line) => /^"?AAA"?[,;\t]/.test(line));

/** With `-t`, each row ends in its time, and the header in the zone. */
export async function readVmstat(input: Input, options: ImportOptions): Promise<Recording> {
  const runs = new IostatRuns(new Reports(input), options);
  let columns: string[] = [];
  let zone = '';
  await input.eachLine((raw, lineNumber) => {
    const line = plainCharacters(raw).trim();
    const words = line.split(/\s+/);
    if (line.length < 500 && VMSTAT_HEADER.test(line)) {
      columns = words.filter((word) => /^[a-z]+$/.test(word));
      zone = words.slice(columns.length).join(' ');
    } else if (/^\d/.test(line)) {
      const figures = figuresOf(columns, words);
      const time = words.slice(columns.length).join(' ');
      if (figures.size < columns.length || !figures.has('idle'))
        return input.skip(lineNumber, 'it does not fit its header');

      runs.add(time ? `${time} ${zone}` : undefined, [[undefined, figures]], lineNumber);
    }
  });
  input.notes.leaveOut('memory, swap and block counts', 'they have no busy time');
  return runs.finish();
}

/** The summary lines of `top -b`. */
export async function readTop(input: Input, options: ImportOptions): Promise<Recording> {
  const runs = new IostatRuns(new Reports(input), options);
  const reports: { time: string; line: number; rows: [string | undefined, Figures][] }[] = [];
  await input.eachLine((raw, line) => {
    const text = withoutColours(raw);
    const time = TOP_HEADER.exec(text)?.[1];
    if (time) reports.push({ time, line, rows: [] });
    const [, core, list] = TOP_CPU.exec(text) ?? [];
    const pairs = [...(list?.slice(0, 200).matchAll(/(\d+[.,]\d)[% ]+([a-z]{2})/g) ?? [])];
    const figures = figuresOf(
      pairs.map(([, , key = '']) => key),
      pairs.map(([, value = '']) => value),
    );
    if (figures.has('idle')) reports.at(-1)?.rows.push([core, figures]);
  });
  for (const { time, rows, line } of reports) runs.add(time, rows, line);
  input.notes.leaveOut('memory and the list of processes', "only the host's CPU is read");
  return runs.finish();
}

/** Each line starts with its section, and is that section's header or its figures for one snapshot, in any order. */
export async function readNmon(input: Input, options: ImportOptions): Promise<Recording> {
  const reports = new Reports(input);
  const separator = input.head.map((line) => /^"?AAA"?([,;\t])/.exec(line)?.[1]).find(Boolean) ?? ',';
  const headers = new Map<string, string[]>();
  const snapshots = new Map<number, { time?: string; line: number; rows: [string | undefined, Figures][] }>();
  await input.eachLine((text, line) => {
    const [section = '', tag = '', ...cells] = text
      .split(separator)
      .map((cell) => cell.trim().replace(/^"(.*)"$/, '$1'));
    if (section === 'AAA' && tag === 'host') reports.noteHost(cells[0] ?? '', line);
    if (section === 'AAA' && tag === 'cpus') reports.noteCpus(Number(cells.findLast(Boolean)), -Infinity);
    if (!NMON_SNAPSHOT.test(tag))
      return void (/^(CPU_ALL|DISKBUSY\d*)$/.test(section) && headers.set(section, cells));
    const snapshot = getOrAdd(snapshots, Number(tag.slice(1)), () => ({ line, rows: [] }));
    const columns = headers.get(section);
    if (section === 'ZZZZ') snapshot.time = `${cells[1]} ${cells[0]}`;
    else if (!columns)
      input.notes.leaveOut(section.replace(/\d+$/, ''), 'only CPU_ALL and DISKBUSY are read');
    else if (section === 'CPU_ALL') snapshot.rows.push([undefined, figuresOf(columns, cells)]);
    else
      for (const [disk, cell] of zip(columns.filter(Boolean), cells))
        snapshot.rows.push([disk, figuresOf(['util'], [cell])]);
  });
  const runs = new IostatRuns(reports, options);
  for (const [, { time, rows, line }] of [...snapshots].sort(([a], [b]) => a - b))
    if (rows.length > 0) runs.add(time, rows, line);
  return runs.finish();
}
