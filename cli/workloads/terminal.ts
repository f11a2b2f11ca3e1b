import type { ReportTable } from '../../shared/report.js';
import type { WorkloadsResult } from '../../shared/workloads.js';
import { renderReportTable, section } from '../fleet/terminal.js';
import { renderWarnings, style, wrap } from '../terminal/text.js';
import {
  adviceTable,
  containerTable,
  releaseTable,
  skippedRows,
  whatIfTable,
  workloadTable,
} from './tables.js';
import { allWarnings, rangeSentence, workloadSentences } from './words.js';

/** With more workloads than this the answer is a survey: one table, and the details by --workload. */
const MAX_DETAILED_WORKLOADS = 3;

export function renderWorkloads(result: WorkloadsResult): string {
  const { workloads, skipped } = result;
  const render = (table: ReportTable): string | false => table.rows.length > 0 && renderReportTable(table);
  const advice = workloads.map(({ id, advice }) => advice && section(`Advice for ${id}`, advice.reasons));
  const details =
    workloads.length <= MAX_DETAILED_WORKLOADS
      ? [render(containerTable(result)), render(releaseTable(result)), ...advice, render(adviceTable(result))]
      : [
          style.dim(
            wrap('--workload NAMESPACE/NAME shows its containers, its releases and autoscaler advice.'),
          ),
        ];
  return [
    style.bold(wrap(workloadSentences(result).join(' '))),
    render(workloadTable(result)),
    render(whatIfTable(result)),
    ...details,
    skipped.length > 0 &&
      section(
        'Skipped',
        skippedRows(result, 5).map((row) => row.join(': ')),
      ),
    style.dim(wrap(rangeSentence(result))),
    renderWarnings(allWarnings(result)),
  ]
    .filter(Boolean)
    .join('\n\n');
}
