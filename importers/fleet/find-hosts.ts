import { InputError } from '../../shared/errors.js';
import type { PrometheusClient } from '../prometheus/client.js';
import { labelOf } from '../prometheus/matrix.js';
import { selectorText } from '../prometheus/promql.js';
import type { Survey } from '../prometheus/survey.js';
import { requireCounter, type Discovery } from './discover.js';
import { hostKey, hostOf } from './host-name.js';
import { ExporterIndex, findExporters } from './match.js';
import { joinPlans, nothingMatched, planHosts, type Membership, type Plan } from './plan.js';
import type { FleetRequest, TierRequest } from './fleet-request.js';

/** The tier of the front door's hosts, when no other claims them. */
const FRONT_DOOR = 'front-door';

async function membersOf(
  client: PrometheusClient,
  request: FleetRequest,
  survey: Survey,
  { name: group, selector }: TierRequest,
): Promise<Membership> {
  const { hostLabel, nodeHostLabel, nodeMatchers, sources, acceptsPods } = request;
  if (selector.metric || selector.matchers.some(({ label }) => label === '__name__')) {
    const counter = await requireCounter(client, survey, { selector, place: `--tier ${group}`, request });
    return { targets: counter.targets, hostLabel, counter, group, acceptsPods };
  }
  const matchers = [...nodeMatchers, ...selector.matchers];
  const exporters = (
    await Promise.all(sources.map((source) => findExporters(survey, source, matchers)))
  ).flat();
  if (exporters.length > 0) return { targets: exporters, hostLabel: nodeHostLabel, counter: null, group };
  // The labels may be those of another exporter on the tier's hosts.
  const targets = await survey.labelled(selector.matchers, hostLabel);
  if (targets.length > 0) return { targets, hostLabel, counter: null, group };
  throw new InputError(
    `--tier ${group}: no series has the labels ${selectorText(selector)} in the range`,
    'no-data',
  );
}

async function ownNames(survey: Survey, { nodeHostLabel, nodeMatchers: matchers }: FleetRequest) {
  const found = await survey.targets({ metric: 'node_uname_info', matchers }, [nodeHostLabel, 'nodename']);
  return new Map(found.map((target) => [labelOf(target, nodeHostLabel), labelOf(target, 'nodename')]));
}

/** Works out which hosts to read, and in which groups or tiers. */
export async function findHosts(
  client: PrometheusClient,
  request: FleetRequest,
  { survey, counter, exporters }: Discovery,
): Promise<Plan> {
  const { tiers, hostLabel, nodeHostLabel, groupLabels, acceptsPods } = request;
  const names = await ownNames(survey, request);
  const indexes = [...exporters].map(
    ([source, targets]) => new ExporterIndex(source, targets, nodeHostLabel, names),
  );
  function requireHosts(place: string, membership: Membership): Plan {
    const plan = planHosts(membership, indexes);
    if (plan.hosts.length === 0) throw nothingMatched(place, membership, indexes);
    return plan;
  }
  const callers = { targets: counter.targets, hostLabel, counter, acceptsPods };
  if (tiers.length === 0)
    return joinPlans([requireHosts('--completions', { ...callers, group: groupLabels })]);

  const plans: Plan[] = [];
  for (const tier of tiers)
    plans.push(requireHosts(`--tier ${tier.name}`, await membersOf(client, request, survey, tier)));
  // A front door with no exporter, such as a cloud's load balancer, is no tier and no fault.
  const front = planHosts({ ...callers, group: FRONT_DOOR }, indexes);
  const claimed = new Set(plans.flatMap(({ hosts }) => hosts.map(({ exporter }) => exporter)));
  const hosts = front.hosts.filter(({ exporter }) => !claimed.has(exporter));
  const isNamed = tiers.some(({ name }) => name === FRONT_DOOR);
  return joinPlans(hosts.length > 0 && !isNamed ? [{ ...front, hosts }, ...plans] : plans);
}

/** The hosts that have an exporter, but are not in the plan. */
export function unplannedHosts({ hosts }: Plan, { exporters }: Discovery, label: string): string[] {
  const planned = new Set(hosts.flatMap(({ name, exporter }) => [hostKey(name), hostKey(exporter.value)]));
  const values = [...exporters.values()].flat().map((target) => labelOf(target, label));
  return [...new Set(values.filter((value) => value && !planned.has(hostKey(value))).map(hostOf))].sort();
}
