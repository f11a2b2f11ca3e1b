import { contextOf } from '../../../../analyzer/forecast/fleet/analyze-fleet.js';
import type { WorkloadInput } from '../../../../analyzer/forecast/workloads/input.js';
import { analyzeWorkload } from '../../../../analyzer/forecast/workloads/workload.js';
import type { WhatIfQuestion } from '../../../../shared/what-if.js';
import type { Workload, WorkloadsResult } from '../../../../shared/workloads.js';

const context = contextOf({ start: 1_700_000_100, stepSeconds: 300, steps: 48 }, {});
/** Two quiet hours at 200 per second, then a rise to 800. */
const throughputs = Array.from({ length: 48 }, (_, step) => 200 + 25 * Math.max(0, step - 23));

/** Five pods that each saturate at 200 per second: 5 ms per request under a limit of one CPU, with no background. */
export function workload(
  more: Partial<WorkloadInput> = {},
  question?: WhatIfQuestion,
  requestCores: number | null = 0.5,
) {
  const podThroughputs = throughputs.map((total) => total / 5);
  const cores = podThroughputs.map((rate) => 0.005 * rate);
  const intervals = podThroughputs.map((rate, step) => ({
    time: context.start + 300 * step,
    seconds: 300,
    completions: { default: 300 * rate },
    resources: {
      cpu: { kind: 'cpu' as const, servers: 8, busySeconds: 300 * cores[step] },
      'cpu-quota:app': { kind: 'cpu-quota' as const, servers: 1, busySeconds: 300 * cores[step] },
    },
  }));
  const container = {
    name: 'app',
    requestCores,
    limitCores: 1,
    limitBytes: null,
    cores,
    throttledRatios: [],
    workingSetBytes: [],
  };
  const release = {
    ...{ id: 'web-a', from: 0, to: 1, intervals, capacities: {}, containers: [container], podThroughputs },
    ...{ nodeRoom: null, warmUpSeconds: 600, isStillWarming: false },
  };
  const input = {
    ...{
      id: 'shop/web',
      kind: 'Deployment',
      completions: 'requests_total',
      throughputQuery: 'sum(rate(requests_total[1m]))',
    },
    ...{ replicas: 5, throughputs, imbalanceRatio: 1, autoscaler: null, releases: [release], warnings: [] },
  };
  return analyzeWorkload({ ...input, ...more }, context, question) as Workload;
}

export function resultOf(...workloads: Workload[]): WorkloadsResult {
  return {
    from: 0,
    to: 1,
    stepSeconds: 300,
    today: 'peak',
    safeShare: 0.8,
    workloads,
    skipped: [],
    warnings: [],
  };
}
