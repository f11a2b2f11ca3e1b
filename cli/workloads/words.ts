import { resourceName } from '../../analyzer/forecast/analysis/headline.js';
import { countOf, namedHosts } from '../../analyzer/forecast/fleet/names.js';
import { limitPhrase, LOAD_NAMES } from '../../analyzer/forecast/fleet/sentences.js';
import { formatNumber, formatPercent, formatRate, formatSeconds, formatTime } from '../../shared/format.js';
import type { Warning } from '../../shared/warning.js';
import type { WorkloadsResult } from '../../shared/workloads.js';
import { summarizeWarnings, warningsOf } from '../fleet/words.js';

/** About the workload with the least room. The first says what saturates, and when. */
export function workloadSentences({ workloads, today }: WorkloadsResult): string[] {
  const [worst] = workloads;
  if (!worst) return ['There is no forecast for any workload.'];
  const { id, replicas, throughput, autoscaler, saturationThroughput, headroomRatio } = worst;
  const lead = workloads.length > 1 ? `With the least room of ${workloads.length} workloads, a` : 'A';
  const scaled = autoscaler && autoscaler.scalesInTime !== false;
  const most = scaled
    ? `, and at the autoscaler's most of ${formatNumber(autoscaler.maxReplicas)} it is ${formatRate(autoscaler.saturationThroughput.estimate)}`
    : '';
  const load = `its ${LOAD_NAMES[today]} of ${formatRate(throughput)}`;
  const standing = { saturationIsUpperBound: worst.saturationIsUpperBound, resources: worst.pod.resources };
  return [
    `${lead} pod of ${id} ${limitPhrase(worst.podSaturationThroughput, resourceName(worst.bottleneck), standing)}.`,
    `At today's ${countOf(replicas, 'pod')} that is ${formatRate(saturationThroughput.estimate)}${most}.`,
    headroomRatio > 0
      ? `At ${load}, ${formatPercent(headroomRatio)} of that is left.`
      : `Nothing is left at ${load}.`,
  ];
}

export function rangeSentence({ workloads, skipped, from, to, stepSeconds }: WorkloadsResult): string {
  return `Read ${countOf(workloads.length + skipped.length, 'workload')} from ${formatTime(from)} to ${formatTime(to)} in steps of ${formatSeconds(stepSeconds)}.`;
}

export function allWarnings({ workloads, warnings }: WorkloadsResult): Warning[] {
  const subjects = workloads.map(({ id, warnings, whatIf, pod }) => ({
    name: id,
    warnings: [...(whatIf?.warnings ?? []), ...warningsOf({ ...pod, warnings })],
  }));
  // One workload may have a warning for each container, and all are shown.
  const own = subjects.length === 1 ? subjects.flatMap((only) => only.warnings) : null;
  return [...warnings, ...(own ?? summarizeWarnings(subjects, (some) => namedHosts(some, 'workload')))];
}
