import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { UNKNOWN } from '../../../shared/format.js';
import { Table, type Column } from '../parts/table.js';
import { FORMATS } from './axes.js';
import type { Pointer } from './plot.js';
import { valueAt, type ChartSpec, type Line } from './spec.js';

const MAX_ROWS = 20;

function figureAt(spec: ChartSpec, line: Line, x: number): string {
  const value = valueAt(line, x);
  return value === null ? UNKNOWN : FORMATS[spec.y.unit](value);
}

function everyX({ lines, x }: ChartSpec): number[] {
  const all = new Set(lines.flatMap(({ points }) => points.filter(([, y]) => y !== null).map(([at]) => at)));
  return [...all].filter((at) => at <= x.max).sort((one, other) => one - other);
}

export function Tooltip({ spec, pointer }: { spec: ChartSpec; pointer: Pointer }): VNode {
  // Between two measurements nothing was measured, so a time goes to the nearest.
  const nearer = (best: number, x: number) =>
    Math.abs(x - pointer.x) < Math.abs(best - pointer.x) ? x : best;
  const isTime = spec.x.unit === 'time';
  const x = isTime ? everyX(spec).reduce(nearer, spec.x.max) : pointer.x;
  return (
    <div class={pointer.isInRightHalf ? 'tooltip flipped' : 'tooltip'} style={{ left: `${pointer.left}px` }}>
      <b>{isTime ? FORMATS.time(x) : `${spec.x.title}: ${FORMATS[spec.x.unit](x)}`}</b>
      {spec.lines.map((line) => (
        <div>
          <span class={`key line ${line.tone}`}>{line.label}</span> <b>{figureAt(spec, line, x)}</b>
        </div>
      ))}
    </div>
  );
}

function FigureTables({ spec }: { spec: ChartSpec }): VNode {
  const all = everyX(spec);
  const stride = Math.ceil(all.length / MAX_ROWS);
  const [formatX, formatY] = [FORMATS[spec.x.unit], FORMATS[spec.y.unit]];
  const columns: Column<number>[] = [
    { title: spec.x.title, cell: (x) => formatX(x) },
    ...spec.lines.map((line) => ({ title: line.label, cell: (x: number) => figureAt(spec, line, x) })),
  ];
  return (
    <div class="stack">
      {all.length > 0 && (
        <Table
          label={spec.y.title}
          columns={columns}
          rows={all.filter((_x, index) => index % stride === 0)}
        />
      )}
      {spec.dots && (
        <Table
          label={spec.dots.label}
          columns={[
            { title: spec.x.title, cell: ([x]) => formatX(x) },
            { title: spec.dots.label, cell: ([, y]) => formatY(y) },
          ]}
          rows={spec.dots.points.toSorted(([one], [other]) => one - other)}
          foldAt={10}
        />
      )}
    </div>
  );
}

/** The chart as tables, for those who cannot see it or point at it. */
export function Figures({ spec }: { spec: ChartSpec }): VNode {
  const [isOpen, setOpen] = useState(false);
  return (
    <details onToggle={(event) => setOpen(event.currentTarget.open)}>
      <summary>Figures</summary>
      {isOpen && <FigureTables spec={spec} />}
    </details>
  );
}
