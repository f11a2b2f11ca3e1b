import { historyPoints } from '../../agent/history/points.js';
import type { WorkloadInput } from '../../analyzer/forecast/workloads/input.js';
import { leastRoomFirst } from '../../analyzer/forecast/workloads/workload.js';
import type { Report, ReportTable, ReportView } from '../../shared/report.js';
import type { Workload, WorkloadsResult } from '../../shared/workloads.js';
import { MAX_HISTORY_POINTS, MAX_VIEWS, textTable } from '../fleet/report.js';
import {
  adviceTable,
  containerTable,
  releaseTable,
  skippedRows,
  whatIfTable,
  workloadTable,
} from './tables.js';
import { allWarnings, rangeSentence, workloadSentences } from './words.js';

/** Keeps the charts of one pod of each of the workloads with the least room. */
export class WorkloadsReport {
  private kept: { workload: Workload; view: ReportView }[] = [];

  add(workload: Workload, { releases }: WorkloadInput): void {
    const mildest = this.kept[MAX_VIEWS - 1];
    const release = releases.find(({ id }) => id === workload.release);
    const last = release?.intervals.at(-1);
    if (!release || !last || (mildest && leastRoomFirst(workload, mildest.workload) >= 0)) return;
    const { intervals, capacities } = release;
    const stepSeconds = last.seconds * Math.ceil(intervals.length / MAX_HISTORY_POINTS);
    const history = historyPoints(intervals, { capacities, stepSeconds });
    this.kept.push({
      workload,
      view: { name: `${workload.id} (one pod)`, analysis: workload.pod, history, outlook: null },
    });
    this.kept = this.kept.sort((a, b) => leastRoomFirst(a.workload, b.workload)).slice(0, MAX_VIEWS);
  }

  finish(result: WorkloadsResult): Report {
    const [headline, ...details] = workloadSentences(result);
    const first = workloadTable(result);
    const rowViews = result.workloads.map(
      ({ id }) => this.kept.find(({ workload }) => workload.id === id)?.view.name ?? null,
    );
    const reasons = result.workloads.flatMap(({ id, advice }) =>
      advice ? [[id, advice.reasons.join(' ')]] : [],
    );
    const others: ReportTable[] = [
      whatIfTable(result),
      adviceTable(result),
      textTable('Reasons for the advice', ['Workload', 'Reasons'], reasons),
      containerTable(result),
      releaseTable(result),
      textTable('Skipped', ['Workloads', 'Reason'], skippedRows(result, Infinity)),
      textTable(
        'Warnings',
        ['Code', 'What it means'],
        allWarnings(result).map(({ code, message }) => [code, message]),
      ),
    ];
    return {
      title: 'Workload capacity',
      tables: [
        { ...first, headline, note: [...details, first.note, rangeSentence(result)].join(' '), rowViews },
        ...others.filter(({ rows }) => rows.length > 0),
      ],
      views: this.kept.map(({ view }) => view),
    };
  }
}
