import { historyPoints } from '../../agent/history/points.js';
import { leastHeadroomFirst } from '../../analyzer/forecast/fleet/estimates.js';
import { fleetSentences } from '../../analyzer/forecast/fleet/sentences.js';
import { throughputsOf } from '../../analyzer/forecast/intervals/throughputs.js';
import { outlook } from '../../analyzer/forecast/outlook/index.js';
import type { Analysis } from '../../shared/analysis.js';
import type { Capacities } from '../../shared/capacity.js';
import type { FleetResult } from '../../shared/fleet.js';
import type { Interval } from '../../shared/interval.js';
import type { Report, ReportTable, ReportView } from '../../shared/report.js';
import { groupTable, hostTable, tierTable, whatIfTable } from './tables.js';
import { allWarnings, outlookRows, rangeSentence, whatIfSentences } from './words.js';

/** The hosts with the least headroom get a view of their own; all are in the table. */
export const MAX_VIEWS = 30;
export const MAX_HISTORY_POINTS = 600;

/** A host may be in several tiers. */
function viewNameOf({ name, group }: { name: string; group: string }): string {
  return `${name} (${group})`;
}

export function textTable(title: string, columns: string[], rows: string[][]): ReportTable {
  return { title, columns, textColumns: [...columns.keys()], rows };
}

function tablesOf(result: FleetResult, rowViews: ReportTable['rowViews']): ReportTable[] {
  const { system, whatIf } = result;
  const asked = whatIf && whatIfTable(whatIf, result);
  const groups = groupTable(result);
  const first = system ? tierTable(system) : groups;
  const warnings = allWarnings(result).map(({ code, message }) => [code, message]);
  const [headline, ...details] = fleetSentences(result);
  return [
    { ...first, headline, note: [...details, first.note].join(' ') },
    ...(system ? [groups] : []),
    ...(asked ? [{ ...asked, note: [...whatIfSentences(whatIf), asked.note].join(' ') }] : []),
    textTable('Outlook', ['For', 'When it saturates'], outlookRows(result)),
    { ...hostTable(result), note: rangeSentence(result), rowViews },
    ...(warnings.length > 0 ? [textTable('Warnings', ['Code', 'What it means'], warnings)] : []),
  ];
}

/** Keeps the charts of the worst hosts while the fleet is read. */
export class FleetReport {
  private views: ReportView[] = [];

  constructor(private readonly options: { capacities: Capacities; safeShare?: number }) {}

  add(host: { name: string; group: string }, analysis: Analysis, intervals: readonly Interval[]): void {
    const last = intervals.at(-1);
    const mildest = this.views[MAX_VIEWS - 1];
    if (!last || (mildest && leastHeadroomFirst(analysis, mildest.analysis) >= 0)) return;
    const { capacities, safeShare } = this.options;
    const stepSeconds = last.seconds * Math.ceil(intervals.length / MAX_HISTORY_POINTS);
    this.views.push({
      name: viewNameOf(host),
      analysis,
      history: historyPoints(intervals, { capacities, stepSeconds }),
      outlook: outlook(throughputsOf(intervals), {
        saturation: analysis.saturationThroughput,
        safeShare,
        time: last.time,
      }),
    });
    this.views = this.views.sort((a, b) => leastHeadroomFirst(a.analysis, b.analysis)).slice(0, MAX_VIEWS);
  }

  finish(result: FleetResult): Report {
    const views = result.hosts.map((host) => this.views.find(({ name }) => name === viewNameOf(host)));
    return {
      title: 'Fleet capacity',
      tables: tablesOf(
        result,
        views.map((view) => view?.name ?? null),
      ),
      views: views.filter((view) => view !== undefined),
    };
  }
}
