import type { Analysis } from '../../../shared/analysis.js';
import { formatPercent } from '../../../shared/format.js';
import type { NamedAnalysis, ServicesReport } from '../../../shared/services.js';
import type { Warning } from '../../../shared/warning.js';
import { jointLimit } from './joint-limit.js';
import { groupsMovingTogether, type LoadSeries } from './moving-together.js';

export interface AnalyzedService {
  name: string;
  analysis: Analysis;
  /** Oldest first. They show whose loads move together. */
  intervals: LoadSeries;
}

/** Above any headroom, which is at most 1. */
const NO_FORECAST = 2;

const named = ({ name, analysis }: AnalyzedService): NamedAnalysis => ({ name, ...analysis });

export function servicesReport(
  services: readonly AnalyzedService[],
  warnings: Warning[] = [],
): ServicesReport {
  const byHeadroom = (a: NamedAnalysis, b: NamedAnalysis): number =>
    (a.headroomRatio ?? NO_FORECAST) - (b.headroomRatio ?? NO_FORECAST) || (a.name < b.name ? -1 : 1);
  return {
    services: services.map(named).sort(byHeadroom),
    together: groupsMovingTogether(services).flatMap((group) => jointLimit(group.map(named)) ?? []),
    warnings,
  };
}

/** Which service has the least room, in words. */
export function servicesHeadline({ services: [first] }: ServicesReport): string {
  if (!first) return 'No service is watched.';
  if (first.headroomRatio === null) return 'No service has a forecast yet.';
  const room = `${first.saturationIsUpperBound ? 'at most ' : ''}${formatPercent(first.headroomRatio)}`;
  return `${first.name} has the least headroom: ${room}.`;
}
