import type { VNode } from 'preact';
import type { ReportTable } from '../../../shared/report.js';
import { Prose } from '../parts/prose.js';
import { Section } from '../parts/section.js';
import { Table, type Column } from '../parts/table.js';
import { plain } from '../words.js';

interface Row {
  cells: string[];
  viewName?: string | null;
}

interface TableSectionProps {
  table: ReportTable;
  onOpen: (viewName: string) => void;
}

export function TableSection({ table, onOpen }: TableSectionProps): VNode {
  const { headline, note, textColumns, rowViews } = table;
  const rows = table.rows.map((cells, index): Row => ({ cells, viewName: rowViews?.[index] }));
  const columns = table.columns.map((title, index): Column<Row> => ({
    title: plain(title),
    isText: textColumns?.includes(index),
    cell({ cells, viewName }) {
      const text = plain(cells[index] ?? '');
      if (index > 0 || !viewName) return text;
      return (
        <button type="button" class="link" onClick={() => onOpen(viewName)}>
          {text}
        </button>
      );
    },
  }));
  const title = plain(table.title);
  return (
    <Section title={title}>
      {(headline || note) && (
        <div class="summary">
          {headline && <p class="headline">{plain(headline)}</p>}
          {note && <Prose text={note} />}
        </div>
      )}
      <Table
        label={title}
        columns={columns}
        rows={rows}
        textOf={({ cells }) => cells.join('\n')}
        foldAt={10}
      />
    </Section>
  );
}
