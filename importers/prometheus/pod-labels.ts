/** How series name their pod: as the Prometheus Operator, the older example scrape config and OpenTelemetry do. */
export const POD_LABELS = [
  { namespace: 'namespace', pod: 'pod' },
  { namespace: 'kubernetes_namespace', pod: 'kubernetes_pod_name' },
  { namespace: 'k8s_namespace_name', pod: 'k8s_pod_name' },
] as const;

export type PodLabels = (typeof POD_LABELS)[number];
