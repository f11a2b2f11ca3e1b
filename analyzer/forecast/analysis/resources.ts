import type { ResourceAnalysis } from '../../../shared/analysis.js';
import { ratio, sumOf } from '../../../shared/arithmetic.js';
import { classDemandsOf, demandAt, type DemandLine } from '../estimation/demand-line.js';
import type { DemandModel, ResourceModel } from '../estimation/demand-model.js';
import { saturationOf } from '../estimation/saturation.js';
import { isLowerBound, isProcessor, trustedBusySeconds, utilizationOf } from '../intervals/utilization.js';
import type { ResourceTotals } from './window.js';

/** The load at which resources are described. */
export interface Load {
  /** False when the totals are not of the present, and give only each resource's size. */
  isCurrent: boolean;
  throughput: number | null;
  mix: ReadonlyMap<string, number>;
}

/** Threads that share one job count as that many servers. */
function asThreadGroup(totals: ResourceTotals): ResourceTotals {
  const { poolThreads: servers = 1, poolBusySeconds, busySeconds } = totals.usage;
  const usage = { ...totals.usage, servers, busySeconds: poolBusySeconds ?? busySeconds };
  return { ...totals, usage, serverSeconds: servers * totals.seconds };
}

function measuredPart(id: string, totals: ResourceTotals, isCurrent: boolean): ResourceAnalysis {
  const { usage, seconds, serverSeconds, completions } = totals;
  const bytesPerRequest = ratio(usage.bytes, completions);
  return {
    id,
    kind: usage.kind,
    ...(usage.label !== undefined && { label: usage.label }),
    servers: usage.servers,
    throughput: isCurrent ? ratio(usage.operations, seconds) : null,
    utilization: isCurrent ? utilizationOf(usage, seconds, serverSeconds) : null,
    backgroundUtilization: null,
    visitRatio: null,
    serviceTimeSeconds: ratio(trustedBusySeconds(usage, seconds), usage.operations),
    demandSeconds: null,
    saturationThroughput: null,
    ...(bytesPerRequest !== null && { bytesPerRequest }),
    ...(usage.limitDeclared && { limitDeclared: true }),
    ...(usage.stolenSeconds ? { stolenRatio: Math.min(1, usage.stolenSeconds / serverSeconds) } : {}),
  };
}

function classPart(line: DemandLine, slopeFactor: number): Partial<ResourceAnalysis> {
  const classes = classDemandsOf(line);
  if (classes.length === 0) return {};
  return {
    classDemandSeconds: Object.fromEntries(classes.map(({ name, demand }) => [name, demand * slopeFactor])),
    classDemandErrorSeconds: Object.fromEntries(
      classes.map(({ name, error }) => [name, error * slopeFactor]),
    ),
  };
}

function modelledPart(
  measured: ResourceAnalysis,
  { usage }: ResourceTotals,
  model: ResourceModel,
  load: Load,
): Partial<ResourceAnalysis> {
  const { busy, operations, evidence } = model;
  const visitRatio = operations && demandAt(operations, load.mix);
  const capacity = usage.servers * (1 - (measured.stolenRatio ?? 0));
  if (!busy || capacity <= 0) return { visitRatio };

  const { background, demandSeconds, throughput } = saturationOf(
    { ...model, busy },
    usage,
    capacity,
    load.mix,
  );
  // The limit is at least today's throughput, whatever the line says.
  const atLeastNow = (value: number): number => Math.max(value, load.throughput ?? 0);
  const limit: Partial<ResourceAnalysis> = {};
  if (throughput && model.isParallel) {
    limit.minimumSaturationThroughput = atLeastNow(
      Math.max(throughput.estimate, busy.design.highestThroughput),
    );
  } else if (throughput) {
    limit.saturationThroughput = atLeastNow(throughput.estimate);
    limit.saturationRange = { low: atLeastNow(throughput.low), high: atLeastNow(throughput.high) };
    if (isLowerBound(usage)) limit.saturationIsLowerBound = true;
  }
  return {
    backgroundUtilization: background / capacity,
    visitRatio,
    serviceTimeSeconds:
      (demandSeconds > 0 && ratio(demandSeconds, visitRatio)) || measured.serviceTimeSeconds,
    demandSeconds,
    ...classPart(busy, model.slopeFactor),
    ...limit,
    method: busy.design.hasSlope ? 'regression' : 'demand-law',
    ...(evidence && {
      evidence: evidence.map((point) => ({ ...point, utilization: point.utilization / capacity })),
    }),
  };
}

/** A request comes to the CPU once at first, and again after every visit to a device. */
function withProcessorVisits(
  resources: readonly ResourceAnalysis[],
  throughput: number | null,
): ResourceAnalysis[] {
  const devices = resources.filter(({ kind }) => !isProcessor(kind) && kind !== 'io-quota');
  const visitRatio = 1 + sumOf(devices, (device) => device.visitRatio ?? 0);
  return resources.map((resource) => {
    const { kind, visitRatio: counted, demandSeconds } = resource;
    if (!isProcessor(kind) || counted !== null || demandSeconds === null) return resource;
    return {
      ...resource,
      throughput: throughput === null ? null : throughput * visitRatio,
      visitRatio,
      serviceTimeSeconds: demandSeconds / visitRatio,
    };
  });
}

/** Each resource as the window measured it and, given a model, as that explains it. */
export function describeResources(
  totalsById: ReadonlyMap<string, ResourceTotals>,
  model: DemandModel | null,
  load: Load,
): ResourceAnalysis[] {
  const resources = [...totalsById].map(([id, raw]) => {
    const fitted = model?.resources.get(id);
    const totals = fitted?.isThreadGroup ? asThreadGroup(raw) : raw;
    const measured = measuredPart(id, totals, load.isCurrent);
    return fitted ? Object.assign(measured, modelledPart(measured, totals, fitted, load)) : measured;
  });
  return withProcessorVisits(resources, load.throughput);
}
