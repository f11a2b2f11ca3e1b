import { isLinkName } from '../../../shared/devices.js';
import { quote } from '../../../shared/errors.js';
import type { Input } from '../input/input.js';
import type { ImportOptions } from '../input/options.js';
import type { Recording } from '../input/source.js';
import { surveyLines } from '../time/date-order.js';
import { TimeReader } from '../time/time-reader.js';
import { cpuCountIn } from './banner.js';

import { keyOf, parseFigure, type Figures } from './figures.js';
import { toRecording } from './recording.js';
import { addRow, Reports, type Report } from './reports.js';

const HEADER = /^"?#? ?hostname"?([;,\t]) ?"?interval"?\1 ?"?timestamp/i;
const RESTART = /^[^;]*;-1;[^;]*;LINUX-RESTART/;
const ITEM = /^(CPU|DEV|IFACE)$/i;
/** Any other upper-case column starts a group of rows that say nothing about capacity. */
const OTHER_ITEM = /^(INTR|TTY|FILESYSTEM|MOUNTPOINT|FCHOST|FAN|TEMP|IN|BUS|BAT|DEVICE|manufact)$/;
const REPEATS = '[...]';

/** Neighbouring columns of one kind. With `sadf -dh`, a group that has an item repeats along the line. */
interface Group {
  item: string | null;
  keys: string[];
  repeats: boolean;
}

export function looksLikeSadf(head: readonly string[]): boolean {
  return head.slice(0, 10).some((line) => HEADER.test(line) || RESTART.test(line));
}

function groupsOf(columns: readonly string[]): Group[] {
  const groups: Group[] = [];
  for (const column of columns) {
    const isItem = ITEM.test(column) || OTHER_ITEM.test(column);
    let group = groups.at(-1);
    if (isItem || !group || group.repeats) {
      group = { item: isItem ? column.toUpperCase() : null, keys: [], repeats: false };
      groups.push(group);
    }
    if (!isItem) group.keys.push(keyOf(column));
    group.repeats = column.endsWith(REPEATS);
  }
  return groups;
}

/** Whether a cell names another of this group's items, and not the first figure or item of the next group. */
function continues(item: string, cell: string | undefined, seen: ReadonlySet<string>): boolean {
  if (cell === undefined || seen.has(cell)) return false;
  if (item === 'CPU') return /^(-1|\d+)$/.test(cell) && (seen.size === 0 || cell !== '-1');
  return Number.isNaN(parseFigure(cell)) && !(item === 'DEV' && isLinkName(cell));
}

/** Adds a line's figures to its report. Returns what kept it from reading them all, if anything. */
function addCells(report: Report, groups: readonly Group[], cells: readonly string[]): string | null {
  let place = 0;
  for (const [index, { item, keys, repeats }] of groups.entries()) {
    if (item && !ITEM.test(item)) {
      const hidesMore = groups.slice(index).some((group) => /^(DEV|IFACE)$/.test(group.item ?? ''));
      return hidesMore ? `the figures after ${item} cannot be told apart; run sadf without -h` : null;
    }
    const seen = new Set<string>();
    while (repeats && item ? continues(item, cells[place], seen) : seen.size === 0) {
      const name = item ? cells[place++] : undefined;
      const figures: Figures = new Map(keys.map((key) => [key, parseFigure(cells[place++] ?? '')]));
      if ([...figures.values()].some(Number.isNaN)) return 'it does not fit its header';
      addRow(report, name, figures);
      seen.add(name ?? '');
    }
  }
  return null;
}

/** What `sadf -d` prints: a table for each kind of report, each under a header of its own. */
export async function readSadfTable(input: Input, options: ImportOptions): Promise<Recording> {
  const reports = new Reports(input);
  const separator = input.head.map((line) => HEADER.exec(line)?.[1]).find(Boolean) ?? ';';
  const cellsOf = (line: string): string[] =>
    line.split(separator).map((cell) => cell.trim().replace(/^"(.*)"$/, '$1'));
  // sadf writes the year first, but a spreadsheet saves its dates in the local order.
  const dates = await surveyLines(input, options.dateOrder, (line) => cellsOf(line)[2] ?? '');
  const times = new TimeReader(options.timeZone, dates);
  let groups: Group[] = [];
  await input.eachLine((line, lineNumber) => {
    const [host = '', interval = '', stamp = '', ...cells] = cellsOf(line);
    if (HEADER.test(line)) groups = groupsOf(cells.filter((cell) => cell !== ''));
    if (HEADER.test(line) || host + interval + stamp === '') return;
    const [time, seconds] = [times.read(stamp), Number(interval)];
    if (time === null || !Number.isFinite(seconds))
      return input.skip(lineNumber, `${quote(stamp)} is not a time`);
    reports.noteHost(host, lineNumber);
    // Restarts and comments have an interval of -1.
    if (seconds <= 0)
      return reports.noteCpus(cells[0]?.startsWith('LINUX-RESTART') ? cpuCountIn(line) : 0, time);
    const fault = addCells(reports.at(time, seconds), groups, cells);
    if (fault) input.skip(lineNumber, fault);
  });
  return toRecording(reports, times.timing, options);
}
