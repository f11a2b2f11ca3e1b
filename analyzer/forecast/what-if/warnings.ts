// Warnings about the question's own load, target and sizes.
import { formatBytes, formatNumber, formatRate, formatSeconds } from '../../../shared/format.js';
import { warning, type Warning } from '../../../shared/warning.js';
import type { Forecast, LatencyTarget, PoolAdvice, WhatIfAnswer } from '../../../shared/what-if.js';
import { resourceName } from '../analysis/headline.js';
import type { Scenario } from './scenario.js';
import { UNCALIBRATED_NOTE } from './sentences.js';
import { timeJudged } from './target.js';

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

function targetWarning({ model, saturationThroughput }: Scenario, target: LatencyTarget): Warning | null {
  const idle = saturationThroughput && model.open(0);
  if (!idle) return null;
  const idleSeconds = timeJudged(idle, target);
  if (idleSeconds > target.responseSeconds) {
    const meanSeconds = model.meanSeconds(0);
    const doubt =
      meanSeconds < target.responseSeconds
        ? ` That percentile is modelled, not measured: requests that all take about the mean of ${formatSeconds(meanSeconds)} would meet it.`
        : '';
    return warning(
      'target-unreachable',
      `Even with no load the response takes ${formatSeconds(idleSeconds)}, so no number of replicas meets the target. It takes faster resources or cheaper requests.${doubt}`,
    );
  }
  if (model.calibration) return null;
  return warning(
    'response-uncalibrated',
    `${UNCALIBRATED_NOTE} The target may hold up to less than is stated. Count completions from a log with durations, or from a histogram.`,
  );
}

function memoryWarning({ resource, servers, neededServers, memory }: PoolAdvice): Warning | null {
  const size = Math.max(servers, neededServers ?? 0);
  if (memory?.maxServers == null || size <= memory.maxServers) return null;
  return warning(
    'pool-memory',
    `With ${formatNumber(size)} servers ${resource} would take ${formatBytes(size * memory.workerBytes)}, and it can have ${formatBytes(memory.availableBytes)}. The forecast assumes that they fit. Add memory or replicas, or keep it to ${formatNumber(memory.maxServers)}.`,
  );
}

export function questionWarnings(
  scenario: Scenario,
  answer: Omit<WhatIfAnswer, 'warnings'>,
  target?: LatencyTarget,
): Warning[] {
  return [
    loadWarning(answer),
    target ? targetWarning(scenario, target) : null,
    ...(answer.pools ?? []).map(memoryWarning),
  ].filter((found) => found !== null);
}
