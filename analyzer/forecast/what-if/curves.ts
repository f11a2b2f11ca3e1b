import type { Analysis } from '../../../shared/analysis.js';
import type { WhatIfQuestion } from '../../../shared/what-if.js';
import { solveClosed } from '../response/closed.js';
import { meanResponse, responsePercentile } from '../response/distribution.js';
import { scenarioOf } from './scenario.js';

export interface ResponseCurve {
  points: { throughput: number; mean: number; p95: number }[];
  /** Where throughput over response time peaks: the point of most "power" (Kleinrock 1979). */
  kneeThroughput: number;
}

export interface UsersCurve {
  points: { users: number; throughput: number; upperBound: number; lowerBound: number }[];
  /** Where the two asymptotes of the upper bound meet. */
  kneeUsers: number;
  thinkSeconds: number;
}

const RESPONSE_POINTS = 50;
const USERS_POINTS = 24;
const DEFAULT_THINK_SECONDS = 1;

/** Response time against throughput, from no load to just short of saturation. Null with no forecast. */
export function responseCurve(analysis: Analysis, question: WhatIfQuestion = {}): ResponseCurve | null {
  const { model, saturationThroughput, replicas } = scenarioOf(analysis, question);
  if (!saturationThroughput?.estimate) return null;
  const points = Array.from({ length: RESPONSE_POINTS }, (_, index) => {
    const throughput = (saturationThroughput.estimate * index) / RESPONSE_POINTS;
    const shape = model.open(throughput);
    return (
      shape && {
        throughput: throughput * replicas,
        mean: meanResponse(shape),
        p95: responsePercentile(shape, 95),
      }
    );
  }).filter((point) => point !== null);
  const knee = points.reduce((best, point) =>
    point.throughput / point.mean > best.throughput / best.mean ? point : best,
  );
  return { points, kneeThroughput: knee.throughput };
}

/** Throughput against users, with its asymptotic bounds (Denning and Buzen 1978), out to twice the knee. Null with no forecast. */
export function usersCurve(analysis: Analysis, question: WhatIfQuestion = {}): UsersCurve | null {
  const { model, saturationThroughput, replicas } = scenarioOf(analysis, question);
  if (!saturationThroughput?.estimate) return null;
  const { estimate: limit } = saturationThroughput;
  const thinkSeconds = question.thinkSeconds ?? (question.users ? 0 : DEFAULT_THINK_SECONDS);
  const aloneSeconds = model.meanSeconds(0);
  const kneeUsers = (thinkSeconds + aloneSeconds) * limit;
  const mostUsers = Math.max(2 * kneeUsers, (1.2 * (question.users ?? 0)) / replicas, 4);

  const counts = Array.from({ length: USERS_POINTS + 1 }, (_, index) => (mostUsers * index) / USERS_POINTS);
  const populations = new Set(
    [...counts, kneeUsers].map((users) => Math.max(1, Math.round(users))).sort((a, b) => a - b),
  );
  const points = [...populations].map((users) => {
    const upperBound = Math.min(limit, users / (thinkSeconds + aloneSeconds));
    const solved = Math.min(upperBound, solveClosed(model, { users, thinkSeconds }).throughput);
    // At worst every request waits for all the others, everywhere.
    const lowerBound = users / (thinkSeconds + users * Math.max(aloneSeconds, 1 / limit));
    return {
      users: users * replicas,
      throughput: solved * replicas,
      upperBound: upperBound * replicas,
      lowerBound: Math.min(lowerBound, solved) * replicas,
    };
  });
  return { points, kneeUsers: kneeUsers * replicas, thinkSeconds };
}
