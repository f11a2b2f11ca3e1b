import { historyPoints } from '../../agent/history/points.js';
import { leastHeadroomFirst } from '../../analyzer/fleet/estimates.js';
import { fleetHeadline } from '../../analyzer/fleet/index.js';
import { throughputsOf } from '../../analyzer/intervals/throughputs.js';
import { outlook } from '../../analyzer/outlook/index.js';
import type { Analysis } from '../../shared/analysis.js';
import type { Capacities } from '../../shared/capacity.js';
import type { FleetResult } from '../../shared/fleet.js';
import type { Interval } from '../../shared/interval.js';
import type { Report, ReportTable, ReportView } from '../../shared/report.js';
import { groupTable, hostTable, tierTable, whatIfTable } from './tables.js';
import { allWarnings, outlookRows, rangeSentence, whatIfSentences } from './words.js';

/** The hosts with the least headroom get a view of their own; all are in the table. */
const MAX_VIEWS = 30;
const MAX_HISTORY_POINTS = 600;

function tablesOf(result: FleetResult): ReportTable[] {
  const { system, whatIf } = result;
  const asked = whatIf && whatIfTable(whatIf, result);
  const groups = groupTable(result);
  const [first, ...others] = system ? [tierTable(system), groups] : [groups];
  const warnings = allWarnings(result).map(({ code, message }) => [code, message]);
  return [
    { ...first!, note: `${fleetHeadline(result)} ${first!.note}` },
    ...others,
    ...(asked ? [{ ...asked, note: [...whatIfSentences(whatIf), asked.note].join(' ') }] : []),
    { title: 'Outlook', columns: ['For', 'When it saturates'], rows: outlookRows(result) },
    { ...hostTable(result), note: rangeSentence(result) },
    ...(warnings.length > 0
      ? [{ title: 'Warnings', columns: ['Code', 'What it means'], rows: warnings }]
      : []),
  ];
}

/** Keeps the charts of the worst hosts while the fleet is read. */
export class FleetReport {
  #views: (ReportView & { group: string })[] = [];

  constructor(private readonly options: { capacities: Capacities; safeShare?: number }) {}

  add(host: { name: string; group: string }, analysis: Analysis, intervals: readonly Interval[]): void {
    const last = intervals.at(-1);
    const mildest = this.#views[MAX_VIEWS - 1];
    if (!last || (mildest && leastHeadroomFirst(analysis, mildest.analysis) >= 0)) return;
    const { capacities, safeShare } = this.options;
    const stepSeconds = last.seconds * Math.ceil(intervals.length / MAX_HISTORY_POINTS);
    this.#views.push({
      name: host.name,
      group: host.group,
      analysis,
      history: historyPoints(intervals, { capacities, stepSeconds }),
      outlook: outlook(throughputsOf(intervals), {
        saturation: analysis.saturationThroughput,
        safeShare,
        time: last.time,
      }),
    });
    this.#views = this.#views.sort((a, b) => leastHeadroomFirst(a.analysis, b.analysis)).slice(0, MAX_VIEWS);
  }

  finish(result: FleetResult): Report {
    const views = result.hosts.flatMap((host) =>
      this.#views.filter(({ name, group }) => name === host.name && group === host.group),
    );
    return {
      title: 'Fleet capacity',
      tables: tablesOf(result),
      views: views.map(({ group, ...view }) => ({ ...view, name: `${view.name} (${group})` })),
    };
  }
}
