import type { ResourceAnalysis, ResponseCalibration } from '../../../shared/analysis.js';
import { sumOf } from '../../../shared/arithmetic.js';
import { isProcessor } from '../intervals/utilization.js';
import { erlangC } from '../../models/queues/erlang.js';

/** A part of the response time: with `probability` an exponential time of `seconds` on average, else none. */
export interface Stage {
  probability: number;
  seconds: number;
}

/** A response time as a fixed part and independent stages. */
export interface ResponseShape {
  fixedSeconds: number;
  stages: Stage[];
}

export type Calibration = Pick<ResponseCalibration, 'delaySeconds' | 'scale'>;

/** The kernel's default period for CPU quotas and I/O throttling: a service may spend its share at once. */
const QUOTA_BURST_SECONDS = 0.1;
/** A shaped link's bucket cannot be seen. Typical ones hold about this many responses. */
const LINK_BURST_REQUESTS = 2;

/** A quota or a shaped link caps throughput but allows bursts: it is not a slower server. */
export function isCeiling({ kind, limitDeclared }: ResourceAnalysis): boolean {
  return kind === 'cpu-quota' || kind === 'io-quota' || (kind === 'network' && limitDeclared === true);
}

/** The fitted utilization at a throughput; above 1 past its saturation. */
export function utilizationAt(resource: ResourceAnalysis, throughput: number): number | null {
  const { backgroundUtilization: background, saturationThroughput, minimumSaturationThroughput } = resource;
  const limit = saturationThroughput ?? minimumSaturationThroughput ?? Infinity;
  if (background === null) return null;
  return limit > 0 ? background + ((1 - background) * throughput) / limit : 1;
}

/** The times that a request needs with no queueing. A thread's and a quota's seconds are the CPU's, and count once. */
export function serviceSecondsOf(resources: readonly ResourceAnalysis[]): number[] {
  const demandOf = (resource: ResourceAnalysis): number => resource.demandSeconds ?? 0;
  const processor = Math.max(0, ...resources.filter(({ kind }) => isProcessor(kind)).map(demandOf));
  const devices = resources.filter((resource) => !isProcessor(resource.kind) && !isCeiling(resource));
  return [processor, ...devices.map(demandOf)].filter((seconds) => seconds > 0);
}

export function serviceStagesOf(resources: readonly ResourceAnalysis[]): Stage[] {
  return serviceSecondsOf(resources).map((seconds) => ({ probability: 1, seconds }));
}

/** The wait in an M/M/m queue or, at a ceiling, the part of it that the burst allowance does not absorb. */
function waitAt(resource: ResourceAnalysis, throughput: number): Stage {
  const { kind, demandSeconds, saturationThroughput } = resource;
  const utilization = utilizationAt(resource, throughput);
  if (!demandSeconds || !saturationThroughput || utilization === null) return { probability: 0, seconds: 0 };
  const idle = 1 - utilization;
  const slotSeconds = demandSeconds / resource.servers;
  const seconds = slotSeconds / idle;
  if (isCeiling(resource)) {
    const burstRequests = kind === 'network' ? LINK_BURST_REQUESTS : QUOTA_BURST_SECONDS / slotSeconds;
    return { probability: (1 - idle) * Math.exp(-idle * burstRequests), seconds };
  }
  const servers = Math.max(1, Math.round(resource.servers));
  return { probability: erlangC(servers, servers * (1 - idle)), seconds };
}

export function meanOfStage({ probability, seconds }: Stage): number {
  return probability * seconds;
}

/** Workers or a quota as large as the machine are ranked behind the CPU even when their own fit ends sooner. */
function withoutOverruled(ranked: readonly ResourceAnalysis[]): ResourceAnalysis[] {
  const limit = ranked[0]?.saturationThroughput ?? 0;
  return ranked.filter(({ saturationThroughput }) => (saturationThroughput ?? Infinity) >= limit);
}

/** A request waits for its thread or for a core, whichever is scarcer: it is one queue. */
export function sharesCpuQueue({ kind }: ResourceAnalysis): boolean {
  return kind === 'cpu' || kind === 'thread';
}

export function waitsAt(ranked: readonly ResourceAnalysis[], throughput: number): Stage[] {
  const resources = withoutOverruled(ranked);
  const wait = (resource: ResourceAnalysis): Stage => waitAt(resource, throughput);
  const forProcessor = resources
    .filter(sharesCpuQueue)
    .map(wait)
    .sort((a, b) => meanOfStage(b) - meanOfStage(a));
  const waits = [
    ...forProcessor.slice(0, 1),
    ...resources.filter((resource) => !sharesCpuQueue(resource)).map(wait),
  ];
  return waits.filter((stage) => meanOfStage(stage) > 0);
}

export function calibrated(
  { fixedSeconds, stages }: ResponseShape,
  calibration: Calibration | null,
): ResponseShape {
  const { scale = 1, delaySeconds = 0 } = calibration ?? {};
  return {
    fixedSeconds: fixedSeconds * scale + delaySeconds,
    stages: stages.map(({ probability, seconds }) => ({ probability, seconds: seconds * scale })),
  };
}

/** The response time under random arrivals; null in an overload. `resources` has the first to saturate first. */
export function openResponse(
  resources: readonly ResourceAnalysis[],
  throughput: number,
  calibration: Calibration | null,
): ResponseShape | null {
  if (throughput >= (resources[0]?.saturationThroughput ?? Infinity)) return null;
  const stages = [...serviceStagesOf(resources), ...waitsAt(resources, throughput)];
  return calibrated({ fixedSeconds: 0, stages }, calibration);
}

export function meanResponse({ fixedSeconds, stages }: ResponseShape): number {
  return fixedSeconds + sumOf(stages, meanOfStage);
}
