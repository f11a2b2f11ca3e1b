import { sumOf } from '../../../shared/arithmetic.js';
import type { Row } from './rows.js';
import type { Sheet } from './sheet.js';

/** What a Transaction Controller writes as its response message. */
const TRANSACTION = /^Number of samples in transaction : (\d+)/i;
const WEIGHT = 'SampleCount';

/**
 * JMeter's results without the rows that sum up others: a transaction's, and that of a sampler whose
 * sub-results follow it as `LABEL-0`, `LABEL-1` (JMeter's manual, "Listeners").
 */
export function withoutSummaryRows(sheet: Sheet): Sheet {
  const { input, headers, sample } = sheet;
  const [label, message, thread, weight] = ['label', 'responseMessage', 'threadName', WEIGHT].map((name) =>
    headers.findIndex((header) => header.replaceAll(' ', '').toLowerCase() === name.toLowerCase()),
  );
  const cell = (row: Row, index = -1): string => row.cells[index] ?? '';
  const samplesIn = (row: Row): number => Number(TRANSACTION.exec(cell(row, message))?.[1] ?? 0);
  const singles = sample.filter((row) => samplesIn(row) === 0).length;
  // With "Generate parent sample", a transaction's requests may have no rows, and then it stands for them.
  const standsForThem = weight === -1 && singles < 0.8 * sumOf(sample, samplesIn);
  const isParentOf = (row: Row, next: Row): boolean =>
    cell(next, label) === `${cell(row, label)}-0` && cell(next, thread) === cell(row, thread);
  const weighed = (row: Row): Row =>
    standsForThem
      ? { ...row, cells: Object.assign([...row.cells], { [headers.length]: String(samplesIn(row) || 1) }) }
      : row;

  async function* rows(): AsyncGenerator<Row[]> {
    let held: Row | undefined;
    let parents = 0;
    for await (const batch of sheet.rows()) {
      const kept: Row[] = [];
      for (const row of batch) {
        if (!standsForThem && samplesIn(row) > 0) {
          input.notes.dropRows('transactions, whose requests have rows of their own');
          continue;
        }
        if (held && isParentOf(held, row)) parents++;
        else if (held) kept.push(weighed(held));
        held = row;
      }
      yield kept;
    }
    if (held) yield [weighed(held)];
    if (parents > 0) input.notes.dropRows('samples whose sub-results have rows of their own', parents);
  }
  return {
    ...sheet,
    headers: standsForThem ? [...headers, WEIGHT] : headers,
    sample: sample.map(weighed),
    rows,
  };
}
