import type { Estimate } from '../../../shared/analysis.js';
import { sumOf } from '../../../shared/arithmetic.js';
import { scaleEstimate } from '../../../shared/estimate.js';
import type { FleetGroup, FleetHost, GroupForecast, HostBottleneck } from '../../../shared/fleet.js';
import { weightedMean } from '../../../shared/statistics.js';
import type { LatencyTarget, WhatIfAnswer, WhatIfQuestion } from '../../../shared/what-if.js';
import { headroomOf } from '../analysis/bottleneck.js';
import { meanResponse, responsePercentile } from '../response/distribution.js';
import { underLoad } from '../what-if/load.js';
import { scenarioOf, type Scenario } from '../what-if/scenario.js';
import { whatIf } from '../what-if/what-if.js';
import { least, lowestBy } from './estimates.js';
import { membersOf, type Member } from './members.js';
import { questionFor } from './question.js';
import { responseTimesAt, type ResponseModel } from './response-model.js';

/** A host, or a number of copies of one, as the question would have it. */
interface Part extends Member {
  /** Of the group's requests, for all the copies. */
  share: number;
  question: WhatIfQuestion;
  scenario: Scenario;
  bottleneck: HostBottleneck;
}

function partOf(member: Member, share: number, asked: WhatIfQuestion): Part[] {
  const question = questionFor(member.host, asked);
  const scenario = scenarioOf(member.host, question);
  if (!scenario.saturationThroughput || !scenario.bottleneck) return [];
  const capacity = scaleEstimate(scenario.saturationThroughput, scenario.replicas / member.scale);
  const bottleneck = { host: member.host.name, ...scenario.bottleneck };
  return [
    { ...member, share, question, scenario, capacity, bottleneck, limit: scaleEstimate(capacity, 1 / share) },
  ];
}

/** A group at today's balance or, where the question names a number of replicas, as copies of its typical host. */
export class GroupModel implements ResponseModel {
  readonly saturation: Estimate | null;
  /** One copy of the typical host. */
  readonly replica: Part | undefined;
  private readonly parts: Part[];

  constructor(group: FleetGroup, hosts: readonly FleetHost[], { mix, changes, replicas }: WhatIfQuestion) {
    const members = membersOf(hosts, group.countsRequests);
    const typical = members.filter(({ host }) => host.name === group.typicalHost);
    [this.replica] = typical.flatMap((member) => partOf(member, 1, { mix, changes }));
    this.parts = replicas
      ? typical.flatMap((member) => partOf(member, 1, { mix, changes, replicas }))
      : members.flatMap((member) => partOf(member, member.host.share, { mix, changes }));
    this.saturation = least(this.parts.map(({ limit }) => limit));
  }

  /** The mean over the requests; a percentile is the slowest host's. */
  secondsAt(throughput: number, percentile?: number): number {
    const times = this.parts.map(({ scenario, share, scale }) => {
      const { response } = underLoad(scenario, { arrivalRate: throughput * share * scale });
      if (!response) return Infinity;
      return (
        scale * (percentile === undefined ? meanResponse(response) : responsePercentile(response, percentile))
      );
    });
    if (percentile !== undefined) return times.reduce((a, b) => Math.max(a, b), 0);
    return weightedMean(
      times,
      this.parts.map(({ share }) => share),
    );
  }

  forecast(arrivalRate: number | null): GroupForecast {
    const first = lowestBy(this.parts, ({ limit }) => limit.estimate);
    const bottleneck = first?.bottleneck ?? null;
    const common = { arrivalRate, bottleneck, saturationThroughput: this.saturation };
    if (arrivalRate === null || !first) {
      return {
        stable: null,
        throughput: null,
        responseSeconds: null,
        headroomRatio: null,
        overloadedHosts: [],
        ...common,
      };
    }
    const overloaded = this.parts.filter(({ limit }) => arrivalRate >= limit.estimate);
    // What an overloaded host cannot finish is lost; the others go on with their shares.
    const lost = sumOf(overloaded, ({ share, capacity }) => arrivalRate * share - capacity.estimate);
    return {
      stable: overloaded.length === 0,
      throughput: arrivalRate - lost,
      responseSeconds: responseTimesAt(this, arrivalRate),
      headroomRatio: headroomOf(arrivalRate, this.saturation),
      overloadedHosts: overloaded.map(({ host }) => host.name),
      ...common,
    };
  }

  /** What one copy of the typical host would answer to all of the load. A target of no time is left unasked. */
  askReplica(arrivalRate: number, target?: LatencyTarget): WhatIfAnswer | undefined {
    if (!this.replica) return undefined;
    const { host, scale, question } = this.replica;
    const own = target?.responseSeconds
      ? { ...target, responseSeconds: target.responseSeconds / scale }
      : undefined;
    return whatIf(host, { ...question, arrivalRate: arrivalRate * scale, target: own });
  }
}
