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
  isFirst: boolean;
  viewNames: ReadonlySet<string>;
  onOpen: (viewName: string) => void;
}

/** The first sentence of the first table's note is the answer of a report of many hosts. */
function Summary({ text, isLead }: { text: string; isLead: boolean }): VNode {
  const lead = isLead ? text.split(/(?<=\.) /)[0]! : '';
  return (
    <div class="summary">
      {lead && <p class="headline">{plain(lead)}</p>}
      <Prose text={text.slice(lead.length)} />
    </div>
  );
}

/** A row opens the view named by its first cell, alone or with the second in brackets: `web-1 (shop)`. */
export function TableSection({ table, isFirst, viewNames, onOpen }: TableSectionProps): VNode {
  const columns = table.columns.map((title, index): Column<string[]> => ({
    title: plain(title),
    isText: table.rows.filter((row) => FIGURE.test(row[index] ?? '')).length < table.rows.length / 2,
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
      {table.note && <Summary text={table.note} isLead={isFirst} />}
      <Table label={title} columns={columns} rows={table.rows} textOf={(row) => row.join('\n')} foldAt={10} />
    </Section>
  );
}
