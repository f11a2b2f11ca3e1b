import { listOf } from '../../analyzer/forecast/analysis/headline.js';
import { checkQuestion } from '../../analyzer/forecast/fleet/question.js';
import type { ReleaseSeries, WorkloadInput } from '../../analyzer/forecast/workloads/input.js';
import { analyzeWorkload, leastRoomFirst } from '../../analyzer/forecast/workloads/workload.js';
import { readCluster, type ClusterReading } from '../../importers/kubernetes/read-cluster.js';
import { parseCapacities } from '../../shared/capacity.js';
import { InputError } from '../../shared/errors.js';
import { warning, type Warning } from '../../shared/warning.js';
import type { WhatIfQuestion } from '../../shared/what-if.js';
import type { SkippedWorkload, Workload, WorkloadsResult } from '../../shared/workloads.js';
import { withoutEvidence } from '../../analyzer/forecast/fleet/estimates.js';
import { withClient } from '../prometheus-flags.js';
import { startProgress } from '../terminal/progress.js';
import { requestFromFlags, type WorkloadFlags } from './flags.js';

/** The part of the progress bar that stands for the queries. */
const QUERY_SHARE = 0.8;

async function withCluster<Result>(
  flags: WorkloadFlags,
  work: (cluster: ClusterReading, onProgress: (doneRatio: number) => void) => Result,
): Promise<Result> {
  const request = requestFromFlags(flags, Date.now() / 1000);
  const progress = startProgress('Reading the cluster');
  try {
    const cluster = await withClient(flags, (client) =>
      readCluster(client, request, (done) => progress.update(QUERY_SHARE * done)),
    );
    return work(cluster, (done) => progress.update(QUERY_SHARE + (1 - QUERY_SHARE) * done));
  } finally {
    progress.stop();
  }
}

export function readWorkloads(
  flags: WorkloadFlags,
  question?: WhatIfQuestion,
  onWorkload?: (workload: Workload, input: WorkloadInput) => void,
): Promise<WorkloadsResult> {
  return withCluster(flags, ({ context, workloads: inputs, warnings }, onProgress) => {
    const workloads: Workload[] = [];
    const skipped: SkippedWorkload[] = [];
    for (const [index, inputOf] of inputs.entries()) {
      const input = inputOf();
      const result = 'reason' in input ? input : analyzeWorkload(input, context, question);
      if ('reason' in result) skipped.push(result);
      else if (!('reason' in input)) {
        onWorkload?.(result, input);
        workloads.push({ ...result, pod: withoutEvidence(result.pod) });
      }
      onProgress((index + 1) / inputs.length);
    }
    if (question && workloads.length > 0)
      checkQuestion(
        workloads.map(({ pod }) => pod),
        question,
      );
    const ids = [...new Set(workloads.flatMap(({ pod }) => pod.resources.map(({ id }) => id)))];
    const unused = Object.keys(parseCapacities(flags.capacity ?? [])).filter((id) => !ids.includes(id));
    const message = `The limit declared for ${listOf(unused)} has no effect, as no pod has such a resource. They have ${listOf(ids, 12)}.`;
    const { start, stepSeconds, steps, today, safeShare } = context;
    return {
      from: start - stepSeconds,
      to: start + (steps - 1) * stepSeconds,
      stepSeconds,
      today,
      safeShare,
      workloads: workloads.sort(leastRoomFirst),
      skipped: skipped.sort((a, b) => (a.id < b.id ? -1 : 1)),
      warnings: [...warnings, ...(unused.length > 0 ? [warning('capacity-unused', message)] : [])],
    };
  });
}

/** The releases of the one workload that the flags name, oldest first. */
export function readReleasesFromFlags(
  flags: WorkloadFlags,
): Promise<{ id: string; releases: ReleaseSeries[]; warnings: Warning[] }> {
  return withCluster(flags, ({ workloads, warnings }) => {
    const all = workloads.map((inputOf) => inputOf());
    const counted = all.filter((input) => 'releases' in input);
    const [only, another] = counted;
    if (only && !another)
      return { id: only.id, releases: only.releases, warnings: [...warnings, ...only.warnings] };
    if (only)
      throw new InputError(
        `name one workload with --namespace and --workload: ${listOf(counted.map(({ id }) => id))}`,
      );
    const reasons = all.flatMap((input) => ('reason' in input ? `${input.id} (${input.reason})` : []));
    throw new InputError(`no workload can be read: ${listOf(reasons)}`, 'no-data');
  });
}
