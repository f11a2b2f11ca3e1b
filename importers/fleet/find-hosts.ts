import { InputError } from '../../shared/errors.js';
import type { PrometheusClient } from '../prometheus/client.js';
import { labelOf } from '../prometheus/matrix.js';
import { selectorText } from '../prometheus/promql.js';
import { requireCounter, type Discovery } from './discover.js';
import { hostKey, hostOf } from './host-name.js';
import { ExporterIndex, findExporters } from './match.js';
import { joinPlans, nothingMatched, planHosts, type Membership, type Plan } from './plan.js';
import type { FleetRequest, TierRequest } from './fleet-request.js';

/** The tier of the front door's hosts, when no other claims them. */
const FRONT_DOOR = 'front-door';

/** Works out which hosts to read, and in which groups or tiers. */
export class HostFinder {
  private readonly indexes: ExporterIndex[];
  private ownNames?: Promise<void>;

  constructor(
    private readonly client: PrometheusClient,
    private readonly request: FleetRequest,
    private readonly discovery: Discovery,
  ) {
    this.indexes = [...discovery.exporters].map(
      ([source, targets]) => new ExporterIndex(source, targets, request.nodeHostLabel),
    );
  }

  async find(): Promise<Plan> {
    const { tiers, hostLabel, groupLabels, acceptsPods } = this.request;
    const { counter } = this.discovery;
    const callers = { targets: counter.targets, hostLabel, counter, acceptsPods };
    if (tiers.length === 0)
      return joinPlans([await this.require('--completions', { ...callers, group: groupLabels })]);

    const plans: Plan[] = [];
    for (const tier of tiers)
      plans.push(await this.require(`--tier ${tier.name}`, await this.membersOf(tier)));
    // A front door with no exporter, such as a cloud's load balancer, is no tier and no fault.
    const front = await this.plan({ ...callers, group: FRONT_DOOR });
    const claimed = new Set(plans.flatMap(({ hosts }) => hosts.map(({ exporter }) => exporter)));
    const hosts = front.hosts.filter(({ exporter }) => !claimed.has(exporter));
    const isNamed = tiers.some(({ name }) => name === FRONT_DOOR);
    return joinPlans(hosts.length > 0 && !isNamed ? [{ ...front, hosts }, ...plans] : plans);
  }

  /** The hosts that have an exporter, but are not in the plan. */
  othersThan({ hosts }: Plan): string[] {
    const planned = new Set(hosts.flatMap(({ name, exporter }) => [hostKey(name), hostKey(exporter.value)]));
    const values = this.indexes.flatMap(({ exporters }) => exporters.map(({ value }) => value));
    return [...new Set(values.filter((value) => !planned.has(hostKey(value))).map(hostOf))].sort();
  }

  private async membersOf({ name: group, selector }: TierRequest): Promise<Membership> {
    const { client, request } = this;
    const { survey } = this.discovery;
    const { hostLabel, nodeHostLabel, nodeMatchers, sources } = request;
    if (selector.metric || selector.matchers.some(({ label }) => label === '__name__')) {
      const counter = await requireCounter(client, survey, { selector, place: `--tier ${group}`, request });
      return { targets: counter.targets, hostLabel, counter, group, acceptsPods: request.acceptsPods };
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

  private async require(place: string, membership: Membership): Promise<Plan> {
    const plan = await this.plan(membership);
    if (plan.hosts.length === 0) throw nothingMatched(place, membership, this.indexes);
    return plan;
  }

  private async plan(membership: Membership): Promise<Plan> {
    const plan = planHosts(membership, this.indexes);
    if (plan.unmatched.length === 0) return plan;
    await (this.ownNames ??= this.learnOwnNames());
    return planHosts(membership, this.indexes);
  }

  private async learnOwnNames(): Promise<void> {
    const { nodeHostLabel, nodeMatchers: matchers } = this.request;
    const selector = { metric: 'node_uname_info', matchers };
    const found = await this.discovery.survey.targets(selector, [nodeHostLabel, 'nodename']);
    const names = new Map(
      found.map((target) => [labelOf(target, nodeHostLabel), labelOf(target, 'nodename')]),
    );
    for (const index of this.indexes) index.addOwnNames(names);
  }
}
