// The advice as manifests to read and apply by hand.
import { stringify } from 'yaml';
import { formatNumber, formatRate } from '../../shared/format.js';
import type { Advice, Workload, WorkloadsResult } from '../../shared/workloads.js';
import { wrap } from '../terminal/text.js';

export const MANIFEST_KINDS = ['hpa', 'keda'] as const;
export type ManifestKind = (typeof MANIFEST_KINDS)[number];

/** The kinds that have a scale subresource, by the API that serves them. */
const API_VERSIONS = new Map([
  ['Deployment', 'apps/v1'],
  ['StatefulSet', 'apps/v1'],
  ['ReplicaSet', 'apps/v1'],
  ['Rollout', 'argoproj.io/v1alpha1'],
]);
/** KEDA names the autoscalers that it makes this way. */
const KEDA_PREFIX = 'keda-hpa-';

interface Subject {
  workload: Workload;
  advice: Advice;
  namespace: string;
  scaleTargetRef: { apiVersion: string; kind: string; name: string };
  /** Where the cluster can query the store. */
  serverAddress: string;
}

type Template = (subject: Subject) => { manifest: object; notes: (string | false)[] };

const hpa: Template = ({ workload: { autoscaler }, advice, namespace, scaleTargetRef }) => {
  const { minReplicas, maxReplicas, targetUtilization, targetCores } = advice;
  const isKedas = autoscaler?.name.startsWith(KEDA_PREFIX) ?? false;
  const target =
    targetUtilization === null
      ? { type: 'AverageValue', averageValue: `${Math.max(1, Math.round(1000 * targetCores))}m` }
      : { type: 'Utilization', averageUtilization: Math.max(1, Math.round(100 * targetUtilization)) };
  return {
    manifest: {
      apiVersion: 'autoscaling/v2',
      kind: 'HorizontalPodAutoscaler',
      metadata: { name: autoscaler && !isKedas ? autoscaler.name : scaleTargetRef.name, namespace },
      spec: {
        scaleTargetRef,
        minReplicas,
        maxReplicas,
        metrics: [{ type: 'Resource', resource: { name: 'cpu', target } }],
      },
    },
    notes: [
      autoscaler !== null &&
        (isKedas
          ? 'KEDA scales this workload today. Delete its ScaledObject first, or the two will fight.'
          : `This replaces the autoscaler ${autoscaler.name}, with any other metrics and behavior that it has.`),
    ],
  };
};

const keda: Template = ({
  workload: { autoscaler, throughputQuery },
  advice,
  namespace,
  scaleTargetRef,
  serverAddress,
}) => {
  const isKedas = autoscaler?.name.startsWith(KEDA_PREFIX) ?? false;
  const threshold = String(Number(advice.targetThroughputPerPod.toPrecision(3)));
  return {
    manifest: {
      apiVersion: 'keda.sh/v1alpha1',
      kind: 'ScaledObject',
      metadata: {
        name: autoscaler && isKedas ? autoscaler.name.slice(KEDA_PREFIX.length) : scaleTargetRef.name,
        namespace,
      },
      spec: {
        scaleTargetRef,
        minReplicaCount: advice.minReplicas,
        maxReplicaCount: advice.maxReplicas,
        triggers: [
          {
            type: 'prometheus',
            metricType: 'AverageValue',
            // A query that finds nothing is then an error, not a reason to scale down.
            metadata: { serverAddress, query: throughputQuery, threshold, ignoreNullValues: 'false' },
          },
        ],
      },
    },
    notes: [
      'Check that the cluster can reach serverAddress. Credentials go in a TriggerAuthentication.',
      autoscaler !== null &&
        !isKedas &&
        `Delete the autoscaler ${autoscaler.name} first: KEDA makes its own.`,
    ],
  };
};

const TEMPLATES: Record<ManifestKind, Template> = { hpa, keda };

/** YAML also ends a line, and so a comment, at U+2028 and U+2029. */
function comments(sentences: readonly (string | false)[]): string {
  const lines = sentences.flatMap((text) =>
    text ? wrap(text.replace(/[\u2028\u2029]/g, ' '), '  ').split('\n') : [],
  );
  return lines.map((line) => `# ${line}\n`).join('');
}

/** The control characters that the library leaves as they are. It puts a text that has any in double quotes. */
function escapeControls(yaml: string): string {
  return yaml.replace(/[\u007f-\u009f]/g, (character) => `\\x${character.charCodeAt(0).toString(16)}`);
}

function manifestOf(workload: Workload, template: Template, serverAddress: string): string | null {
  const { id, kind, advice, whatIf, warnings } = workload;
  const apiVersion = API_VERSIONS.get(kind);
  if (!advice || !apiVersion) return null;
  const [namespace = '', name = ''] = id.split('/');
  const maxReplicas = Math.max(
    advice.maxReplicas,
    whatIf?.replicasNeeded ?? 0,
    whatIf?.target?.replicasNeeded ?? 0,
  );
  const scaleTargetRef = { apiVersion, kind, name };
  const { manifest, notes } = template({
    workload,
    advice: { ...advice, maxReplicas },
    namespace,
    scaleTargetRef,
    serverAddress,
  });
  const reasons = [
    `${kind} ${id}`,
    ...advice.reasons,
    maxReplicas > advice.maxReplicas &&
      `The asked load (${formatRate(whatIf?.arrivalRate)}) takes ${formatNumber(maxReplicas)}.`,
    ...notes,
    ...warnings.map(({ code, message }) => `Warning: ${message} [${code}]`),
  ];
  // Kubernetes reads YAML 1.1, in which a bare `no` or `on` is no string.
  return comments(reasons) + escapeControls(stringify(manifest, { version: '1.1', lineWidth: 0 }));
}

/** One YAML document for each workload that can be scaled, after comments on those that cannot. */
export function renderManifests(result: WorkloadsResult, kind: ManifestKind, serverAddress: string): string {
  const documents = result.workloads.map((workload) => ({
    workload,
    text: manifestOf(workload, TEMPLATES[kind], serverAddress),
  }));
  const without = documents.flatMap(({ workload: { id, kind }, text }) => {
    const reason = API_VERSIONS.has(kind)
      ? 'a pod misses the target at any load'
      : `a ${kind} cannot be autoscaled`;
    return text === null ? { id, reason } : [];
  });
  const header = comments(
    [...without, ...result.skipped].map(({ id, reason }) => `No manifest for ${id}: ${reason}.`),
  );
  return header + documents.map(({ text }) => (text === null ? '' : `---\n${text}`)).join('');
}
