import type { Analysis, ResourceAnalysis } from '../../../shared/analysis.js';
import { scaleEstimate } from '../../../shared/estimate.js';
import { formatNumber, formatRate, formatSeconds } from '../../../shared/format.js';
import { validate } from '../../../shared/schemas/validate.js';
import { whatIfQuestionSchema } from '../../../shared/schemas/what-if.js';
import { warning, type Warning } from '../../../shared/warning.js';
import type { Forecast, WhatIfAnswer, WhatIfQuestion } from '../../../shared/what-if.js';
import { headroomOf } from '../analysis/bottleneck.js';
import { resourceName } from '../analysis/headline.js';
import { LIMIT_WARNING_CODES, limitWarnings } from '../analysis/limit-warnings.js';
import { responseTimesOf } from '../response/distribution.js';
import { openResponse, utilizationAt } from '../response/stages.js';
import { underLoad, type Load, type Outcome } from './load.js';
import { scenarioOf, type Scenario } from './scenario.js';
import { judgeTarget, timeJudged } from './target.js';
import { rankUpgrades } from './upgrades.js';

function loadOf(
  { throughput }: Analysis,
  { arrivalRate, loadFactor = 1, users, thinkSeconds = 0 }: WhatIfQuestion,
): Load {
  if (users !== undefined) return { users, thinkSeconds };
  return { arrivalRate: arrivalRate ?? (throughput === null ? null : throughput * loadFactor) };
}

function forecastOf(
  { bottleneck, saturationThroughput: each, replicas }: Scenario,
  outcome: Outcome,
): Forecast {
  const { stable, arrivalRate, throughput, response } = outcome;
  const all = each && scaleEstimate(each, replicas);
  return {
    stable,
    arrivalRate,
    throughput,
    responseSeconds: response && responseTimesOf(response),
    bottleneck,
    saturationThroughput: all,
    headroomRatio: headroomOf(throughput, all),
  };
}

/** One replica's resource at its share of the load. */
function atThroughput(
  { evidence, ...resource }: ResourceAnalysis,
  throughput: number | null,
): ResourceAnalysis {
  if (throughput === null) return { ...resource, utilization: null, throughput: null };
  const utilization = utilizationAt(resource, throughput);
  return {
    ...resource,
    utilization: utilization && Math.min(1, utilization),
    throughput: resource.visitRatio && resource.visitRatio * throughput,
  };
}

function loadWarning({
  stable,
  arrivalRate,
  bottleneck,
  saturationThroughput: saturation,
}: Forecast): Warning | null {
  if (!saturation || !bottleneck) return null;
  if (saturation.estimate === 0) {
    return warning(
      'overload',
      `Background work alone fills ${resourceName(bottleneck)}, so no request gets through, whatever the number of replicas. It takes an upgrade, or less background work.`,
    );
  }
  if (arrivalRate === null) {
    return warning(
      'load-unknown',
      "Today's throughput is unknown, so there is no load to scale. Give an arrival rate or a number of users.",
    );
  }
  if (!stable) {
    const factor = Math.floor(arrivalRate / saturation.estimate) + 1;
    return warning(
      'overload',
      `${formatRate(arrivalRate)} is more than the ${formatRate(saturation.estimate)} that the service can finish, so queues grow without end. It takes an upgrade, or at least ${formatNumber(factor)} times the replicas.`,
    );
  }
  if (arrivalRate < saturation.low) return null;
  return warning(
    'near-saturation',
    `${formatRate(arrivalRate)} is within the interval of the saturation point, so this load may already be too much, and response times could be far longer. Plan for less than ${formatRate(saturation.low)}.`,
  );
}

function targetWarning({ resources, calibration }: Scenario, { target }: WhatIfQuestion): Warning | null {
  const idle = target && resources[0]?.saturationThroughput && openResponse(resources, 0, calibration);
  if (!idle || timeJudged(idle, target) <= target.responseSeconds) return null;
  return warning(
    'target-unreachable',
    `Even with no load the response takes ${formatSeconds(timeJudged(idle, target))}, so no number of replicas meets the target. It takes faster resources or cheaper requests.`,
  );
}

/** The forecast for another load, mix or hardware. Throws an InputError for a question that is wrong. */
export function whatIf(analysis: Analysis, asked: WhatIfQuestion = {}): WhatIfAnswer {
  const question = validate(whatIfQuestionSchema, asked, 'the question');
  const today = scenarioOf(analysis, {});
  const scenario = scenarioOf(analysis, question);
  const load = loadOf(analysis, question);
  const outcome = underLoad(scenario, load);
  const forecast = forecastOf(scenario, outcome);
  const throughput = outcome.throughput && outcome.throughput / scenario.replicas;
  const resources = scenario.resources.map((resource) => atThroughput(resource, throughput));
  const { hiddenLimitThroughput } = analysis;
  return {
    ...forecast,
    resources,
    before: forecastOf(today, underLoad(today, { arrivalRate: analysis.throughput })),
    upgrades: rankUpgrades(scenario),
    ...(question.target && { target: judgeTarget(scenario, load, outcome, question.target) }),
    warnings: [
      ...[loadWarning(forecast), targetWarning(scenario, question)].filter((found) => found !== null),
      ...scenario.warnings,
      ...limitWarnings({ ...scenario, throughput, hiddenLimitThroughput }),
      ...analysis.warnings.filter(({ code }) => !LIMIT_WARNING_CODES.includes(code)),
    ],
  };
}
