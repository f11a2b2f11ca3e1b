import type { VNode } from 'preact';
import {
  formatLimit,
  formatResponseRange,
  formatRoom,
  UNCALIBRATED_NOTE,
} from '../../../analyzer/forecast/what-if/sentences.js';
import { formatRate, formatSeconds, UNKNOWN } from '../../../shared/format.js';
import type { Forecast, ResponseTimes, WhatIfAnswer } from '../../../shared/what-if.js';
import { Table, type Column } from '../parts/table.js';
import { formatRateRange, resourceLabel } from '../words.js';

type Row = readonly [name: string, read: (forecast: Forecast) => string];

const response =
  (statistic: keyof ResponseTimes) =>
  ({ responseSeconds, stable }: Forecast) =>
    stable === false ? 'no bound' : formatSeconds(responseSeconds?.[statistic]);

const LOAD_ROWS: Row[] = [
  ['Throughput', ({ throughput }) => formatRate(throughput)],
  ['Bottleneck', ({ bottleneck }) => resourceLabel(bottleneck)],
  ['Saturates at', (each) => formatLimit(each.saturationThroughput?.estimate, each.saturationIsUpperBound)],
  ['90% interval', ({ saturationThroughput: range }) => (range ? formatRateRange(range) : UNKNOWN)],
  ['Room left', (each) => (each.headroomRatio === 0 ? 'none' : formatRoom(each))],
];

const RESPONSE_ROWS: Row[] = [
  ['Mean', response('mean')],
  ['90% interval', ({ responseRange: range }) => (range ? formatResponseRange(range) : UNKNOWN)],
  ['p50', response('p50')],
  ['p95', response('p95')],
  ['p99', response('p99')],
];

export function Comparison({ answer }: { answer: WhatIfAnswer }): VNode {
  const columns = (title: string): Column<Row>[] => [
    { title, cell: ([name]) => name },
    { title: 'Today', cell: ([, read]) => read(answer.before) },
    {
      title: 'Scenario',
      cell: ([, read]) => (read(answer) === read(answer.before) ? read(answer) : <b>{read(answer)}</b>),
    },
  ];
  return (
    <div class="pair comparison">
      <Table label="Capacity, today and in the scenario" columns={columns('Capacity')} rows={LOAD_ROWS} />
      <Table
        label="Response time, today and in the scenario"
        columns={columns('Response time')}
        rows={RESPONSE_ROWS}
      />
      {!answer.responseIsCalibrated && !answer.target && <p class="note">{UNCALIBRATED_NOTE}</p>}
    </div>
  );
}
