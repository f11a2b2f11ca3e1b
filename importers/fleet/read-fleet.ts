import { withoutEvidence } from '../../analyzer/forecast/fleet/estimates.js';
import { analyzeFleet } from '../../analyzer/forecast/fleet/index.js';
import { DEFAULT_WINDOW_SECONDS, type Analysis } from '../../shared/analysis.js';
import type { FleetResult } from '../../shared/fleet.js';
import type { Interval } from '../../shared/interval.js';
import type { PrometheusClient } from '../prometheus/client.js';
import { differingLabels, REPLICA_LABELS } from '../prometheus/copies.js';
import { findPools } from '../prometheus/pools.js';
import { requireOneService } from './agent-services.js';
import { discover, type Discovery } from './discover.js';
import { findHosts, unplannedHosts } from './find-hosts.js';
import { BatchQuery } from '../prometheus/batch-query.js';
import { analyzeHost, inputOf, type HostResult } from './host-results.js';
import { readGroupPeaks } from './long-range.js';
import { runTogether } from './match.js';
import type { Plan } from './plan.js';
import { readHosts, type ReadContext } from './read-hosts.js';
import { readingWarnings, TOO_FEW_SAMPLES } from './reading-warnings.js';
import type { FleetRequest } from './fleet-request.js';
import { readRequests } from '../prometheus/request-rates.js';
import { chooseTimeline, scrapeSecondsOf } from '../prometheus/timeline.js';

export interface Observer {
  /** From 0 to 1. */
  onProgress?(doneRatio: number): void;
  /** The only chance to see a host's intervals: they are not kept. */
  onHost?(host: { name: string; group: string }, analysis: Analysis, intervals: readonly Interval[]): void;
}

function slowestScrapeSeconds({ survey, counter }: Discovery, { hosts }: Plan): number {
  const counters = new Set([counter, ...hosts.flatMap((host) => host.counter ?? [])]);
  const scraped = [
    ...Array.from(counters, ({ targets }) => targets),
    hosts.flatMap(({ exporter }) => exporter.targets),
  ];
  return Math.max(...scraped.map((targets) => scrapeSecondsOf(targets, survey.grid.stepSeconds)));
}

/** Whatever shows one exporter twice at once shows the counters twice too. A job, though, may be another application. */
function copyLabelsOf({ hosts }: Plan, { hostLabel, classLabel }: FleetRequest): string[] {
  const twins = hosts.map(({ exporter }) => exporter.targets).filter(runTogether);
  const labels = new Set([...REPLICA_LABELS, ...twins.flatMap(differingLabels)]);
  return [...labels].filter((label) => !['job', 'instance', hostLabel, classLabel].includes(label));
}

/** A host that turns out to have no rates joins the plan's unmatched ones. */
async function analyzeHosts(context: ReadContext, plan: Plan, observer: Observer): Promise<HostResult[]> {
  const results: HostResult[] = [];
  let hostsRead = 0;
  await readHosts(context, plan.hosts, (data) => {
    observer.onProgress?.(++hostsRead / plan.hosts.length);
    if (!data.throughputs.some((rate) => rate >= 0)) {
      plan.unmatched.push({ name: data.host.name, group: data.host.group, reason: TOO_FEW_SAMPLES });
      return;
    }
    const result = analyzeHost(data, context.request);
    results.push({ ...result, analysis: withoutEvidence(result.analysis) });
    observer.onHost?.(data.host, result.analysis, data.intervals);
  });
  // Batches finish in any order, and the same data should give the same answer.
  return results.sort(
    (a, b) => Number(a.name > b.name) - Number(a.name < b.name) || (a.host.group < b.host.group ? -1 : 1),
  );
}

/** Finds the hosts, reads their series and analyzes them, one by one and as groups. */
export async function readFleet(
  client: PrometheusClient,
  asked: FleetRequest,
  observer: Observer = {},
): Promise<Omit<FleetResult, 'whatIf'>> {
  const discovery = await discover(client, asked);
  const plan = await findHosts(client, asked, discovery);
  requireOneService(
    plan.hosts.map(({ exporter }) => exporter),
    asked,
  );
  const scrapeSeconds = slowestScrapeSeconds(discovery, plan);
  const timeline = chooseTimeline(discovery.span, scrapeSeconds, asked.stepSeconds);
  const request = {
    ...asked,
    windowSeconds: Math.max(asked.windowSeconds ?? DEFAULT_WINDOW_SECONDS, timeline.grid.stepSeconds),
  };
  const context: ReadContext = {
    client,
    request,
    timeline,
    copyLabels: copyLabelsOf(plan, request),
    pools: await findPools(discovery.survey, []),
  };
  if (request.tiers.length > 0) {
    const everywhere = new BatchQuery(client, timeline, { matchers: [], copyLabels: context.copyLabels });
    context.frontDoor = (await readRequests(everywhere, discovery.counter, request.classLabel))(['']);
  }

  const results = await analyzeHosts(context, plan, observer);
  const { counter, outlookSpan } = discovery;
  const peaks = outlookSpan && (await readGroupPeaks(context, plan, { counter, scrapeSeconds }, outlookSpan));
  const { warnings, ...fleet } = analyzeFleet(inputOf(results, context, peaks), request);
  return {
    ...fleet,
    ...(outlookSpan && { outlookFrom: outlookSpan.from }),
    rateWindowSeconds: timeline.windowSeconds,
    unmatchedHosts: plan.unmatched.sort((a, b) => (a.name < b.name ? -1 : 1)),
    hostsWithoutRequests: unplannedHosts(plan, discovery, request.nodeHostLabel),
    warnings: [
      ...client.warnings(),
      ...discovery.warnings,
      ...readingWarnings(request, plan, results),
      ...warnings,
    ],
  };
}
