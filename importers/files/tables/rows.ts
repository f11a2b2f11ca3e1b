import { parse } from 'csv-parse';
import { itemAt } from '../../../shared/lists.js';
import type { Input } from '../input/input.js';
import { parseWrittenTime } from '../time/written.js';

export interface Row {
  line: number;
  cells: string[];
}

/** A character, or for columns lined up with spaces, the pattern between them. */
export type Separator = string | RegExp;

const BLANK = /^[\s,;]*$/;
const MAX_ROW_LENGTH = 1_000_000;
/** Code fences, the rule under a Markdown header, comments, Excel's `sep=` line and InfluxDB's annotations. */
const NOT_A_ROW = /^(```|~~~|sep=.?$|[-:=+| ]{3,}$|\/\/|#(group|datatype|default)$)/i;

export function findSeparator(head: readonly string[]): Separator {
  const declared = /^"?sep=(.)/i.exec(itemAt(head, 0))?.[1];
  if (declared && declared !== '"') return declared;
  const lines = head.slice(0, 100).map((line) => line.replace(/"[^"]*"/g, 'x'));
  const countWith = (separator: string): number => lines.filter((line) => line.includes(separator)).length;
  // On a tie the comma loses: it may be a decimal mark.
  const best = ['\t', ';', '|', ','].reduce((a, b) => (countWith(b) > countWith(a) ? b : a));
  if (countWith(best) >= Math.min(lines.length / 2, 20)) return best;
  if (parseWrittenTime(itemAt(head, -1))) return best;
  return lines.every((line) => /\S {2,}\S/.test(line)) ? / {2,}/ : / +/;
}

/** The rows that hold anything, in batches, with trimmed cells. */
export async function* readRows(input: Input, separator: Separator): AsyncGenerator<Row[]> {
  const isSpaced = typeof separator !== 'string';
  const parser = parse({
    delimiter: isSpaced ? '\t' : separator,
    record_delimiter: '\n',
    ltrim: true,
    relax_quotes: true,
    relax_column_count: true,
    max_record_size: MAX_ROW_LENGTH,
  });
  parser.on('error', () => {});
  /** The numbers of the lines that the parser was given, and has not yet returned as rows. */
  const pending: number[] = [];
  const take = (): Row[] => {
    const rows: Row[] = [];
    let taken = 0;
    for (let record: string[] | null; (record = parser.read()) !== null;) {
      const line = itemAt(pending, taken++);
      for (const cell of record) if (cell.includes('\n')) taken += cell.split('\n').length - 1;
      // A space after a closing quote leaves the quotes in the cell.
      const cells = record.map((cell) => cell.trim().replace(/^"(.*)"$/, '$1'));
      const first = cells.find((cell) => cell !== '');
      if (first !== undefined && !NOT_A_ROW.test(first)) rows.push({ line, cells });
    }
    pending.splice(0, taken);
    if (parser.errored) throw input.error('a quote is not closed, or the row is over 1 MB long', pending[0]);
    return rows;
  };
  let lineNumber = 0;
  for await (const batch of input.lines()) {
    // The parser builds an error for each row of another width, so blank lines are kept from it.
    const lines: string[] = [];
    for (const line of batch) {
      lineNumber++;
      if (BLANK.test(line)) continue;
      lines.push(line);
      pending.push(lineNumber);
    }
    if (lines.length === 0) continue;
    const texts = isSpaced ? lines.map((line) => line.trim().split(separator).join('\t')) : lines;
    parser.write(`${texts.join('\n')}\n`);
    yield take();
  }
  const finished = new Promise((resolve) => parser.end(resolve));
  const rows = take();
  await finished;
  yield [...rows, ...take()];
}
