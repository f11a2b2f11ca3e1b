// An agent that watches several services has one set of series for each, and a fleet is of one.
import { listOf } from '../../analyzer/forecast/analysis/headline.js';
import { InputError, quote } from '../../shared/errors.js';
import { labelOf } from '../prometheus/matrix.js';
import type { Matcher } from '../prometheus/promql.js';
import type { FleetRequest } from './fleet-request.js';
import type { Exporter } from './match.js';
import type { Source } from './resources/exporters.js';

export const OWN_COUNTER = 'kneepoint_completions_total';
/** Prometheus renames the agent's label where the scrape job sets `service` too. */
const SERVICE_LABELS = ['exported_service', 'service'];

/** What narrows a source's series. A service that is named in the agent's counter holds for its resources too. */
export function exporterMatchers({ nodeMatchers, completions }: FleetRequest, source: Source): Matcher[] {
  const isOwn = source === 'kneepoint' && completions.metric === OWN_COUNTER;
  return [
    ...nodeMatchers,
    ...completions.matchers.filter(({ label }) => isOwn && SERVICE_LABELS.includes(label)),
  ];
}

/** The label that tells an agent's services apart, and their names; null when it has one. */
function servicesOf({ source, targets }: Exporter): { label: string; names: string[] } | null {
  const all = SERVICE_LABELS.map((label) => ({
    label,
    names: [...new Set(targets.map((target) => labelOf(target, label)))].filter(Boolean).sort(),
  }));
  return (source === 'kneepoint' && all.find(({ names }) => names.length > 1)) || null;
}

export function requireOneService(exporters: readonly Exporter[], { completions }: FleetRequest): void {
  for (const exporter of exporters) {
    const services = servicesOf(exporter);
    if (!services) continue;
    const one = `{${services.label}=${quote(services.names[0] ?? '')}}`;
    const flag =
      completions.metric === OWN_COUNTER
        ? `--completions '${OWN_COUNTER}${one}'`
        : `--node-selector '${one}' or --source node`;
    throw new InputError(
      `the agent at ${exporter.value} watches ${listOf(services.names)}; pick one, as with ${flag}`,
    );
  }
}
