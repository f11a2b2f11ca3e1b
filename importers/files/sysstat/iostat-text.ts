import { zip } from '../../../shared/lists.js';
import { plainCharacters, withoutColours } from '../../../platform/files/characters.js';
import type { Input } from '../input/input.js';
import type { ImportOptions } from '../input/options.js';
import type { Recording } from '../input/source.js';
import { parseBanner } from './banner.js';
import { keyOf, parseFigure, type Figures } from './figures.js';
import { IostatRuns } from './iostat.js';
import { Reports } from './reports.js';

const CPU_HEADER = /^\s*avg-cpu:/;
const DEVICE = /^Device:?$/;
const DEVICE_HEADER = /^\s*Device:?\s+(tps|\w+\/s)\s|^\s*(tps|\w\/s)\s.*\sDevice\s*$/;

export function looksLikeIostat(head: readonly string[]): boolean {
  return head.some(
    (line) =>
      line.length < 500 &&
      (CPU_HEADER.test(withoutColours(line)) || DEVICE_HEADER.test(withoutColours(line))),
  );
}

/** Three numbers close together, as in any locale's date or time, and not a row of figures. */
function isTimeLine(line: string, words: readonly string[]): boolean {
  return (
    /\d\D{1,2}\d\d\D{1,2}\d\d/.test(line) && words.filter((word) => /^\d+[.,]\d\d$/.test(word)).length < 2
  );
}

/** What iostat prints, with or without -x, -t, -p, -s and --pretty. */
export async function readIostatText(input: Input, options: ImportOptions): Promise<Recording> {
  const runs = new IostatRuns(new Reports(input), options);
  // With --pretty a disk's figures are spread over several tables, so rows are gathered first.
  let rows = new Map<string | undefined, Figures>();
  const headersSeen = new Set<string>();
  let columns: string[] = [];
  let timeText: string | undefined;
  let wrappedName: string[] = [];
  const endReport = (line: number): void => {
    if (rows.size > 0) runs.add(timeText, rows, line);
    rows = new Map();
    headersSeen.clear();
    timeText = undefined;
  };

  let lastLine = 0;
  await input.eachLine((raw, lineNumber) => {
    lastLine = lineNumber;
    const line = plainCharacters(withoutColours(raw)).trim();
    const words = [...wrappedName.splice(0), ...line.split(/\s+/)];
    const banner = parseBanner(line);
    if (banner) {
      endReport(lineNumber);
      runs.startRun();
      runs.reports.noteHost(banner.host, lineNumber);
      runs.reports.noteCpus(banner.cpus, -Infinity);
    } else if (CPU_HEADER.test(line) || (line.length < 500 && DEVICE_HEADER.test(line))) {
      if (headersSeen.has(line)) endReport(lineNumber);
      headersSeen.add(line);
      columns = line.replace(CPU_HEADER, '').trim().split(/\s+/);
    } else if (line !== '') {
      const itemIndex = columns.findIndex((column) => DEVICE.test(column));
      const values = words.map(parseFigure);
      if (
        words.length === columns.length &&
        values.every((value, index) => index === itemIndex || !Number.isNaN(value))
      ) {
        const figures = rows.get(words[itemIndex]) ?? new Map();
        for (const [column, value] of zip(columns, values))
          if (!DEVICE.test(column)) figures.set(keyOf(column), value);
        rows.set(words[itemIndex], figures);
      } else if (isTimeLine(line, words)) {
        endReport(lineNumber);
        timeText = line;
      } else if (words.length === 1 && itemIndex === 0) wrappedName = words;
      else input.skip(lineNumber, 'it does not fit its header');
    }
  });
  endReport(lastLine);
  return runs.finish();
}
