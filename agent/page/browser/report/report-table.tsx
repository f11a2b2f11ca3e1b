import type { VNode } from 'preact';
import { UNKNOWN } from '../../../../shared/format.js';
import type { ReportTable } from '../../../../shared/report.js';
import { Prose } from '../parts/prose.js';
import { Section } from '../parts/section.js';
import { Table, type Column } from '../parts/table.js';
import { plain } from '../words.js';

const FIGURE = new RegExp(`^([-+<>≥≤]? ?\\d|${UNKNOWN}$|$)`);

interface TableSectionProps {
  table: ReportTable;
  viewNames: ReadonlySet<string>;
  onOpen: (viewName: string) => void;
}

/** A row opens the view named by its first cell, alone or with the second in brackets: `web-1 (shop)`. */
export function TableSection({ table, viewNames, onOpen }: TableSectionProps): VNode {
  const columns = table.columns.map((title, index): Column<string[]> => ({
    title: plain(title),
    isText: !table.rows.every((row) => FIGURE.test(row[index] ?? '')),
    cell(row) {
      const text = row[index] ?? '';
      const view = index === 0 && [`${text} (${row[1]})`, text].find((name) => viewNames.has(name));
      if (!view) return plain(text);
      return (
        <button type="button" class="link" onClick={() => onOpen(view)}>
          {plain(text)}
        </button>
      );
    },
  }));
  const title = plain(table.title);
  return (
    <Section title={title}>
      {table.note && (
        <p class="summary">
          <Prose text={table.note} />
        </p>
      )}
      <Table label={title} columns={columns} rows={table.rows} textOf={(row) => row.join('\n')} foldAt={10} />
    </Section>
  );
}
