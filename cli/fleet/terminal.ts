import { fleetHeadline } from '../../analyzer/forecast/fleet/index.js';
import type { FleetResult } from '../../shared/fleet.js';
import type { ReportTable } from '../../shared/report.js';
import { renderTable } from '../terminal/table.js';
import { renderWarnings, style, wrap } from '../terminal/text.js';
import { groupTable, hostTable, tierTable, whatIfTable } from './tables.js';
import { allWarnings, outlookRows, rangeSentence, whatIfSentences } from './words.js';

const MAX_ROWS = 25;

export function renderReportTable({ columns, rows, textColumns, note }: ReportTable): string {
  const hidden = rows.length - MAX_ROWS;
  const notes = [hidden > 0 && `and ${hidden} more; --csv and --json have them all`, note];
  return [
    renderTable(columns, rows.slice(0, MAX_ROWS), textColumns),
    ...notes.flatMap((text) => (text ? style.dim(wrap(text)) : [])),
  ].join('\n');
}

export function section(title: string, sentences: readonly string[]): string {
  const lines = [
    style.bold(wrap(title)),
    ...sentences.slice(0, MAX_ROWS).map((sentence) => wrap(sentence, '  ')),
  ];
  const hidden = sentences.length - MAX_ROWS;
  if (hidden > 0) lines.push(style.dim(`and ${hidden} more; --json has them all`));
  return lines.join('\n');
}

export function renderFleet(result: FleetResult): string {
  const { system, whatIf } = result;
  return [
    style.bold(wrap(fleetHeadline(result))),
    system && renderReportTable(tierTable(system)),
    renderReportTable(groupTable(result)),
    renderReportTable(hostTable(result)),
    whatIf && section('What if', whatIfSentences(whatIf)),
    whatIf && renderReportTable(whatIfTable(whatIf, result)),
    section(
      'Outlook',
      outlookRows(result).map((row) => row.join(': ')),
    ),
    style.dim(wrap(rangeSentence(result))),
    renderWarnings(allWarnings(result)),
  ]
    .filter(Boolean)
    .join('\n\n');
}
