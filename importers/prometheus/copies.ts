// A store that is fed by a pair of Prometheus servers, and does not deduplicate, holds every series twice.
import { labelOf, type Series } from './matrix.js';
import { isLabelName } from './promql.js';

/** The external labels that the Prometheus Operator, Thanos and Mimir suggest for telling such servers apart. */
export const REPLICA_LABELS = ['prometheus_replica', 'prometheus', 'replica', '__replica__'];

export function isReplicaLabel(label: string): boolean {
  return /replica|^prometheus$/i.test(label);
}

/** The labels in which some of these series differ. */
export function differingLabels(series: readonly Series[]): string[] {
  const names = new Set(series.flatMap(({ labels }) => [...labels.keys()]).filter(isLabelName));
  return [...names].filter((name) => new Set(series.map((one) => labelOf(one, name))).size > 1);
}

/** PromQL that keeps one of the series that differ in these labels alone. */
export function withoutCopies(expression: string, copyLabels: readonly string[] = REPLICA_LABELS): string {
  return `max without (${copyLabels.join(', ')}) (${expression})`;
}
