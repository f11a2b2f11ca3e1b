import { servicesHeadline } from '../../analyzer/forecast/services/services-report.js';
import { formatPercent, formatRate, UNKNOWN } from '../../shared/format.js';
import type { NamedAnalysis, ServicesReport } from '../../shared/services.js';
import { renderAnalysis } from './analysis.js';
import { renderTable } from './table.js';
import { printable, renderWarnings, style, wrap } from './text.js';

export const SERVICE_COLUMNS = ['Service', 'First limit', 'Throughput', 'Saturates at', 'Headroom'];

export function serviceRow(service: NamedAnalysis): string[] {
  const { name, bottleneck, throughput, saturationThroughput, headroomRatio } = service;
  const bound = service.saturationIsUpperBound ? '≤ ' : '';
  return [
    name,
    bottleneck?.id ?? UNKNOWN,
    formatRate(throughput),
    bound + formatRate(saturationThroughput?.estimate),
    bound + formatPercent(headroomRatio),
  ];
}

/** The overview, and then each service's analysis. */
export function renderServices(report: ServicesReport): string {
  const { services, together, warnings } = report;

  return [
    style.bold(wrap(servicesHeadline(report))),
    services.length > 0 && renderTable(SERVICE_COLUMNS, services.map(serviceRow), [0, 1]),
    ...together.map(({ summary }) => wrap(summary)),
    renderWarnings(warnings),
    ...services.flatMap((service) => [
      style.dim(`── ${printable(service.name)} ──`),
      renderAnalysis(service),
    ]),
  ]
    .filter(Boolean)
    .join('\n\n');
}
