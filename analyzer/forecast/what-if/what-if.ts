import type { Analysis, ResourceAnalysis } from '../../../shared/analysis.js';
import { scaleEstimate } from '../../../shared/estimate.js';
import { validate } from '../../../shared/schemas/validate.js';
import { whatIfQuestionSchema } from '../../../shared/schemas/what-if.js';
import type { Forecast, WhatIfAnswer, WhatIfQuestion } from '../../../shared/what-if.js';
import { headroomOf } from '../analysis/bottleneck.js';
import { LIMIT_WARNING_CODES, limitWarnings } from '../analysis/limit-warnings.js';
import { responseTimesOf } from '../response/distribution.js';
import { utilizationAt } from '../response/stations.js';
import { rangeUnder, underLoad, type Load, type Outcome } from './load.js';
import { advisePools } from './pool-advice.js';
import { scenarioOf, type Scenario } from './scenario.js';
import { judgeTarget } from './target.js';
import { rankUpgrades } from './upgrades.js';
import { questionWarnings } from './warnings.js';

function loadOf(
  { throughput }: Analysis,
  { arrivalRate, loadFactor = 1, users, thinkSeconds = 0 }: WhatIfQuestion,
): Load {
  if (users !== undefined) return { users, thinkSeconds };
  return { arrivalRate: arrivalRate ?? (throughput === null ? null : throughput * loadFactor) };
}

function forecastOf(scenario: Scenario, load: Load, outcome: Outcome): Forecast {
  const { bottleneck, saturationThroughput: each, saturationIsUpperBound, replicas } = scenario;
  const { stable, arrivalRate, throughput, response } = outcome;
  const all = each && scaleEstimate(each, replicas);
  return {
    stable,
    arrivalRate,
    throughput,
    responseSeconds: response && responseTimesOf(response),
    responseRange: response && each && rangeUnder(scenario, load, each),
    bottleneck,
    saturationThroughput: all,
    ...(saturationIsUpperBound && { saturationIsUpperBound }),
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

/** The forecast for another load, mix or hardware. Throws an InputError for a question that is wrong. */
export function whatIf(analysis: Analysis, asked: WhatIfQuestion = {}): WhatIfAnswer {
  const question = validate(whatIfQuestionSchema, asked, 'the question');
  const { target } = question;
  const [today, todaysLoad] = [scenarioOf(analysis, {}), loadOf(analysis, {})];
  const [scenario, load] = [scenarioOf(analysis, question), loadOf(analysis, question)];
  const outcome = underLoad(scenario, load);
  const throughput = outcome.throughput && outcome.throughput / scenario.replicas;
  const answer = {
    ...forecastOf(scenario, load, outcome),
    responseIsCalibrated: Boolean(analysis.calibration),
    resources: scenario.resources.map((resource) => atThroughput(resource, throughput)),
    before: forecastOf(today, todaysLoad, underLoad(today, todaysLoad)),
    upgrades: rankUpgrades(analysis, scenario),
    pools: advisePools(analysis, scenario, load, target),
    ...(target && { target: judgeTarget(scenario, load, outcome, target) }),
  };
  return {
    ...answer,
    warnings: [
      ...questionWarnings(scenario, answer, target),
      ...scenario.warnings,
      ...limitWarnings({ ...scenario, throughput }),
      ...analysis.warnings.filter(({ code }) => !LIMIT_WARNING_CODES.includes(code)),
    ],
  };
}
