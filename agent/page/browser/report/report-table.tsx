import type { VNode } from 'preact';
import { UNKNOWN } from '../../../../shared/format.js';
import type { ReportTable } from '../../../../shared/report.js';
import { Section } from '../parts/section.js';
import { Table, type Column } from '../parts/table.js';
import { plain } from '../words.js';

const FIGURE = new RegExp(`^([-+<>≥≤]? ?\\d|${UNKNOWN}$|$)`);

interface TableSectionProps {
  table: ReportTable;
  viewNames: ReadonlySet<string>;
  onOpen: (viewName: string) => void;
}

/** A row whose first cell names a view opens it. */
export function TableSection({ table, viewNames, onOpen }: TableSectionProps): VNode {
  const columns = table.columns.map((title, index): Column<string[]> => ({
    title: plain(title),
    isText: !table.rows.every((row) => FIGURE.test(row[index] ?? '')),
    cell(row) {
      const text = row[index] ?? '';
      if (index > 0 || !viewNames.has(text)) return plain(text);
      return (
        <button type="button" class="link" onClick={() => onOpen(text)}>
          {plain(text)}
        </button>
      );
    },
  }));
  const title = plain(table.title);
  return (
    <Section title={title} note={table.note && plain(table.note)}>
      <Table label={title} columns={columns} rows={table.rows} textOf={(row) => row.join('\n')} foldAt={10} />
    </Section>
  );
}
