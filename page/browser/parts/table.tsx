import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';
import { formatNumber } from '../../../shared/format.js';

export interface Column<Row> {
  title: string;
  cell: (row: Row) => ComponentChildren;
  /** Figures align to the right. */
  isText?: boolean;
}

interface TableProps<Row> {
  label: string;
  /** The first column names its row. */
  columns: Column<Row>[];
  rows: readonly Row[];
  /** Keeps a row's elements, and so the focus, when the order changes. */
  keyOf?: (row: Row) => string;
  /** More rows than this wait behind a button. */
  foldAt?: number;
  /** What a filter searches; a folded table then has one. */
  textOf?: (row: Row) => string;
}

function TableRow<Row>({ columns, row }: { columns: Column<Row>[]; row: Row }): VNode {
  const [name, ...others] = columns;
  return (
    <tr>
      <th scope="row">{name?.cell(row)}</th>
      {others.map(({ title, cell, isText }) => (
        <td class={isText ? 'text' : undefined} data-title={title}>
          {cell(row)}
        </td>
      ))}
    </tr>
  );
}

export function Table<Row>(props: TableProps<Row>): VNode {
  const { label, columns, rows, keyOf, foldAt = Infinity, textOf } = props;
  const [isUnfolded, setUnfolded] = useState(false);
  const [filter, setFilter] = useState('');
  const sought = filter.trim().toLowerCase();
  const found = sought && textOf ? rows.filter((row) => textOf(row).toLowerCase().includes(sought)) : rows;
  const shown = isUnfolded ? found : found.slice(0, foldAt);
  return (
    <div class="table">
      {textOf && (rows.length > foldAt || filter) && (
        <input
          type="search"
          aria-label={`Filter ${label}`}
          placeholder={`Filter ${formatNumber(rows.length)} rows`}
          value={filter}
          onInput={(event) => setFilter(event.currentTarget.value)}
        />
      )}
      <div class="scroller">
        <table aria-label={label}>
          <thead>
            <tr>
              {columns.map(({ title, isText }, index) => (
                <th scope="col" class={isText || index === 0 ? 'text' : undefined}>
                  {title}
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {shown.map((row, index) => (
              <TableRow key={keyOf?.(row) ?? index} columns={columns} row={row} />
            ))}
          </tbody>
        </table>
      </div>
      {found.length === 0 && <p class="note">{sought ? 'No row matches.' : 'None.'}</p>}
      {found.length > foldAt && (
        <button
          type="button"
          class="link"
          aria-expanded={isUnfolded}
          onClick={() => setUnfolded(!isUnfolded)}
        >
          {isUnfolded ? `Show the first ${foldAt}` : `Show all ${formatNumber(found.length)}`}
        </button>
      )}
    </div>
  );
}
