import { formatNumber } from './format.js';
import { groupBy } from './group-by.js';
import type { ReportTable } from './report.js';

/** How one file was read, so that a guess does not pass for a fact. */
export interface FileReading {
  path: string;
  format: string;
  /** Each column or field that was used. `role` is as in `--column`, and `unit` as in `--unit`. */
  fields: { name: string; role: string; unit?: string }[];
  /** Columns, fields and devices have a `name`; rows and lines have a `count`. */
  leftOut: { name?: string; count?: number; reason: string }[];
}

const MAX_NAMES = 6;

function list(names: readonly string[]): string {
  const more = names.length - MAX_NAMES;
  return names.slice(0, MAX_NAMES).join(', ') + (more > 0 ? ` and ${formatNumber(more)} more` : '');
}

/** For each set of files that were read alike: their names, their format, and what became of each field. */
export function summarizeReadings(
  readings: readonly FileReading[],
): { files: string; format: string; rows: [string, string][] }[] {
  const alike = groupBy(readings, ({ format, fields }) => JSON.stringify([format, fields]));
  return [...alike.values()].map((files) => {
    const used = groupBy(
      files[0]?.fields ?? [],
      ({ role, unit }) =>
        role.replace(/^(throughput|completions):.*/s, '$1 by class') + (unit ? ` (${unit})` : ''),
    );
    const leftOut = groupBy(
      files.flatMap((file) => file.leftOut),
      ({ reason }) => reason,
    );
    const rows: [string, string][] = [...used].map(([meaning, fields]) => [
      list(fields.map(({ name }) => name)),
      meaning,
    ]);
    for (const [reason, parts] of leftOut) {
      const count = parts.reduce((total, part) => total + (part.count ?? 0), 0);
      const names = [...new Set(parts.flatMap(({ name }) => name ?? []))];
      rows.push([
        count > 0 ? `${formatNumber(count)} ${count === 1 ? 'row' : 'rows'}` : list(names),
        `left out: ${reason}`,
      ]);
    }
    return { files: list(files.map(({ path }) => path)), format: files[0]?.format ?? '', rows };
  });
}

export function readingsTable(readings: readonly FileReading[]): ReportTable {
  return {
    title: 'How the files were read',
    columns: ['File', 'Column or field', 'Read as'],
    textColumns: [0, 1, 2],
    rows: summarizeReadings(readings).flatMap(({ files, format, rows }) => [
      [files, '', format],
      ...rows.map((row) => ['', ...row]),
    ]),
  };
}
