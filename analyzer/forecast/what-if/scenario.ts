import type { Analysis, ResourceAnalysis } from '../../../shared/analysis.js';
import { InputError } from '../../../shared/errors.js';
import type { Warning } from '../../../shared/warning.js';
import type { ResourceChange, WhatIfQuestion } from '../../../shared/what-if.js';
import { bySaturation, rank, type Ranking } from '../analysis/bottleneck.js';
import type { LimitEvidence } from '../analysis/upper-bound.js';
import { ResponseModel } from '../response/model.js';
import { applyChanges, findResource, scaled } from './changes.js';
import { applyMix } from './mix.js';

/** One replica as a question would have it, before any load is put on it. */
export interface Scenario extends Ranking {
  evidence: LimitEvidence;
  replicas: number;
  model: ResponseModel;
  warnings: Warning[];
}

/** Whether the input gave a resource's utilization without saying how many servers that is of. */
export function lacksServerCount({ warnings }: Analysis, { kind }: ResourceAnalysis): boolean {
  return kind === 'cpu' && warnings.some(({ code }) => code === 'unknown-cpu-count');
}

function withLimit(resource: ResourceAnalysis, limit: number): ResourceAnalysis {
  const { saturationRange } = scaled(resource, { demand: (resource.saturationThroughput ?? limit) / limit });
  return { ...resource, saturationThroughput: limit, saturationRange };
}

/** An analysis that was stored before hidden limits were resources names only the throughput of one. */
function withHiddenLimit({ resources, hiddenLimitThroughput: limit }: Analysis): ResourceAnalysis[] {
  if (!limit || resources.some(({ kind }) => kind === 'hidden')) return resources;
  const hidden: ResourceAnalysis = {
    id: 'hidden',
    kind: 'hidden',
    servers: 1,
    throughput: null,
    utilization: null,
    backgroundUtilization: 0,
    visitRatio: null,
    serviceTimeSeconds: null,
    demandSeconds: 1 / limit,
    saturationThroughput: limit,
  };
  return [hidden, ...resources];
}

/**
 * Workers or a quota as large as the machine rank behind the CPU even where their own fit ends sooner. They get
 * the limit that they rank at, or else one more CPU would bring their own back and seem to lower the forecast.
 */
function todayOf(analysis: Analysis): ResourceAnalysis[] {
  const resources = bySaturation(withHiddenLimit(analysis));
  const limit = resources[0]?.saturationThroughput ?? 0;
  return resources.map((each) =>
    (each.saturationThroughput ?? limit) < limit ? withLimit(each, limit) : each,
  );
}

/** For the same reason, where a change puts such a resource behind the CPU, the CPU gets the lower limit. */
function modelled(
  unordered: readonly ResourceAnalysis[],
  evidence: LimitEvidence,
): Omit<Scenario, 'replicas' | 'warnings'> {
  const ranking = rank(unordered, evidence);
  const [first, ...others] = ranking.resources;
  const lowest = others.reduce(
    (least, each) => Math.min(least, each.saturationThroughput ?? least),
    Infinity,
  );
  const settled =
    first && lowest > 0 && lowest < (first.saturationThroughput ?? 0)
      ? rank([withLimit(first, lowest), ...others], evidence)
      : ranking;
  return { ...settled, evidence, model: new ResponseModel(settled.resources, evidence.calibration) };
}

export function scenarioOf(
  analysis: Analysis,
  { mix, changes = [], replicas = 1 }: WhatIfQuestion,
): Scenario {
  const today = todayOf(analysis);
  for (const { resource: name, servers } of changes) {
    const resource = findResource(today, name);
    if (servers === undefined || !lacksServerCount(analysis, resource)) continue;
    throw new InputError(
      `changes: the input does not say how many CPUs it measured, so ${servers} may be more or fewer than today's; give today's count, as in --capacity ${resource.id}=4`,
      'unknown-cpu-count',
    );
  }
  const { resources, warnings } = mix
    ? applyMix({ ...analysis, resources: today }, mix)
    : { resources: today, warnings: [] };
  return { ...modelled(applyChanges(resources, changes), analysis), replicas, warnings };
}

/** The scenario after one more change. */
export function afterChange(scenario: Scenario, change: ResourceChange): Scenario {
  const { resources, evidence, replicas, warnings } = scenario;
  return { ...modelled(applyChanges(resources, [change]), evidence), replicas, warnings };
}
