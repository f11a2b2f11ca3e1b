// What the terminal and the page both say of an answer.
import {
  formatBytes,
  formatNumber,
  formatPercent,
  formatRate,
  formatSeconds,
} from '../../../shared/format.js';
import type { Forecast, PoolAdvice, TargetVerdict, WhatIfAnswer } from '../../../shared/what-if.js';
import { resourceName } from '../analysis/headline.js';

/** A saturation throughput in a table, marked where it is only a ceiling. */
export function formatLimit(throughput: number | undefined, isUpperBound = false): string {
  return `${isUpperBound && throughput !== undefined ? 'at most ' : ''}${formatRate(throughput)}`;
}

export function formatRoom({
  headroomRatio,
  saturationIsUpperBound,
}: Pick<Forecast, 'headroomRatio' | 'saturationIsUpperBound'>): string {
  return `${saturationIsUpperBound && headroomRatio ? 'at most ' : ''}${formatPercent(headroomRatio)}`;
}

/** How far a target holds, to follow "up to". */
export function formatReach({ maxThroughput, maxUsers }: TargetVerdict, isUpperBound = false): string {
  const rate = `${formatRate(maxThroughput)}${isUpperBound ? ' at most' : ''}`;
  return maxUsers ? `${formatNumber(maxUsers)} ${maxUsers === 1 ? 'user' : 'users'} (${rate})` : rate;
}

export function formatResponseRange({ low, high }: NonNullable<Forecast['responseRange']>): string {
  if (high === null) return `${formatSeconds(low)} or more`;
  // A unit that both ends have is said once.
  return `${formatSeconds(low)} to ${formatSeconds(high)}`.replace(/ (\S+)( to \S+ \1)$/, '$2');
}

export const UNCALIBRATED_NOTE =
  'Response times are not calibrated: the application reports none, so they leave out remote calls and locks.';

function neededSentence(
  { resource, setting, program, neededServers, nextLimit }: PoolAdvice,
  answer: WhatIfAnswer,
): string {
  if (answer.arrivalRate === null) return '';
  if (neededServers === null) {
    const cause = answer.target ? 'meets the target' : 'carries this load';
    return `No size of ${resource} ${cause}${nextLimit && !answer.target ? ' by itself' : ''}.`;
  }
  const goal = answer.target ? 'meets the target' : 'carries this load with room to spare';
  const where = setting ? ` (${program ? `${program}'s ` : ''}${setting})` : '';
  return `The smallest ${resource} that ${goal} is ${formatNumber(neededServers)}${where}.`;
}

function usefulSentence({ usefulServers, nextLimit }: PoolAdvice): string {
  if (!nextLimit) return 'Nothing behind it has a known limit.';
  const { bottleneck, saturationThroughput, saturationIsUpperBound } = nextLimit;
  const limit = `${resourceName(bottleneck)} allows ${saturationIsUpperBound ? 'at most' : 'about'} ${formatRate(saturationThroughput.estimate)}`;
  return usefulServers === null
    ? `Behind it, ${limit}.`
    : `More than ${formatNumber(usefulServers)} is of no use: ${limit}.`;
}

function memorySentence({ memory, neededServers, usefulServers }: PoolAdvice): string {
  if (!memory) return '';
  const { workerBytes, availableBytes, maxServers } = memory;
  const costs = [...new Set([neededServers, usefulServers])]
    .filter((servers) => servers !== null)
    .map((servers) => `${formatNumber(servers)} would take ${formatBytes(servers * workerBytes)}`);
  const cost = `Each takes ${formatBytes(workerBytes)}${costs.length > 0 ? `, so ${costs.join(' and ')}` : ''}.`;
  if (maxServers === null) return cost;
  return `${cost} The ${formatBytes(availableBytes)} that the pool can have is enough for ${formatNumber(maxServers)}.`;
}

/** One paragraph on a pool's size. */
export function poolAdviceText(advice: PoolAdvice, answer: WhatIfAnswer): string {
  const { neededServers, setting, program } = advice;
  const isSettingSaid = answer.arrivalRate !== null && neededServers !== null;
  const where =
    setting && !isSettingSaid ? `The setting is ${program ? `${program}'s ` : ''}${setting}.` : '';
  return [neededSentence(advice, answer), usefulSentence(advice), memorySentence(advice), where]
    .filter(Boolean)
    .join(' ');
}
