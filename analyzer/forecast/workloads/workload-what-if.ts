import type { Warning } from '../../../shared/warning.js';
import type { Forecast, WhatIfQuestion } from '../../../shared/what-if.js';
import type { Workload, WorkloadAnswer } from '../../../shared/workloads.js';
import { replicasFor } from '../fleet/members.js';
import { questionFor } from '../fleet/question.js';
import { whatIf } from '../what-if/what-if.js';
import { maxReplicasWarnings } from './autoscaler.js';

function forecastOf(answer: Forecast): Forecast {
  const {
    stable,
    arrivalRate,
    throughput,
    responseSeconds,
    bottleneck,
    saturationThroughput,
    headroomRatio,
  } = answer;
  return {
    stable,
    arrivalRate,
    throughput,
    responseSeconds,
    bottleneck,
    saturationThroughput,
    headroomRatio,
  };
}

/** The load is that of all pods together. */
export function workloadWhatIf(
  workload: Workload,
  question: WhatIfQuestion,
  safeShare: number,
): WorkloadAnswer {
  const { pod, throughput, autoscaler } = workload;
  const { loadFactor = 1, arrivalRate = loadFactor * throughput, users, thinkSeconds = 0, target } = question;
  const today = Math.max(1, workload.replicas);
  const replicas = question.replicas ?? today;
  const load = users === undefined ? { arrivalRate } : { users, thinkSeconds };
  const asked = whatIf(pod, { ...questionFor(pod, question), ...load, replicas, target });
  // Users whom a slow service holds back would send more to a quick one.
  const idleSeconds = (pod.minimumResponseSeconds ?? 0) + (pod.calibration?.delaySeconds ?? 0);
  const wanted = users === undefined ? arrivalRate : users / (thinkSeconds + idleSeconds);
  const podThroughput = (asked.saturationThroughput?.estimate ?? 0) / replicas;
  const isNew = ({ code }: Warning): boolean => !pod.warnings.some((own) => own.code === code);
  const isTodays = wanted === throughput && podThroughput === workload.podSaturationThroughput.estimate;
  const askedLoad = { name: 'the asked load', throughput: wanted, podThroughput, safeShare };
  return {
    ...asked,
    before: forecastOf(whatIf(pod, { arrivalRate: throughput, replicas: today })),
    replicasNeeded: replicasFor(wanted, safeShare * podThroughput),
    warnings: [
      ...(isTodays ? [] : maxReplicasWarnings(autoscaler, askedLoad)),
      ...asked.warnings.filter(isNew),
    ],
  };
}
