import type { ResourceAnalysis } from '../../../shared/analysis.js';
import { ratio, sumOf } from '../../../shared/arithmetic.js';
import { classDemandsOf, demandAt } from '../estimation/demand-line.js';
import type { DemandModel, ResourceModel } from '../estimation/demand-model.js';
import { saturationOf } from '../estimation/saturation.js';
import { isLowerBound, isProcessor, trustedBusySeconds, utilizationOf } from '../intervals/utilization.js';
import { describeHidden, type HiddenLimit } from '../limits/hidden-limit.js';
import { holdsWholeRequest, isHeld } from '../response/stations.js';
import { asFitted } from './fitted-totals.js';
import type { ResourceTotals } from './window.js';

/** The load at which resources are described. */
export interface Load {
  /** False when the totals are not of the present, and give only each resource's size. */
  isCurrent: boolean;
  throughput: number | null;
  mix: ReadonlyMap<string, number>;
}

const MIN_UTILIZATION_AT_LIMIT = 0.5;

function measuredPart(id: string, totals: ResourceTotals, isCurrent: boolean): ResourceAnalysis {
  const { usage, seconds, serverSeconds, completions } = totals;
  const bytesPerRequest = ratio(usage.bytes, completions);
  return {
    id,
    kind: usage.kind,
    ...(usage.label !== undefined && { label: usage.label }),
    servers: usage.servers,
    ...(usage.pool && { pool: usage.pool }),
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

/** A resource that is under half busy is not past its limit, whatever the count of requests says. */
export function contradictsThroughput(
  { utilization, saturationThroughput }: ResourceAnalysis,
  throughput: number | null,
): boolean {
  return (
    (throughput ?? 0) > (saturationThroughput ?? Infinity) && (utilization ?? 1) < MIN_UTILIZATION_AT_LIMIT
  );
}

function modelledPart(
  measured: ResourceAnalysis,
  { usage }: ResourceTotals,
  model: ResourceModel,
  load: Load,
): Partial<ResourceAnalysis> {
  const { busy, operations, evidence } = model;
  const visitRatio = operations ? demandAt(operations, load.mix) : holdsWholeRequest(measured) ? 1 : null;
  const capacity = usage.servers * (1 - (measured.stolenRatio ?? 0));
  if (!busy || capacity <= 0) return { visitRatio };

  const { background, demandSeconds, demandRange, throughput } = saturationOf(
    { ...model, busy },
    usage,
    capacity,
    load.mix,
  );
  // The limit is at least today's throughput, unless the resource's own use says that it cannot have been that.
  const isDoubted = contradictsThroughput(
    { ...measured, saturationThroughput: throughput?.estimate ?? null },
    load.throughput,
  );
  const atLeastNow = (value: number): number => Math.max(value, isDoubted ? 0 : (load.throughput ?? 0));
  const limit: Partial<ResourceAnalysis> = {};
  if (throughput && model.isParallel) {
    limit.minimumSaturationThroughput = atLeastNow(
      Math.max(throughput.estimate, busy.design.highestThroughput),
    );
  } else if (throughput) {
    limit.saturationThroughput = atLeastNow(throughput.estimate);
    limit.saturationRange = { low: atLeastNow(throughput.low), high: atLeastNow(throughput.high) };
    if (isLowerBound(usage) || model.verdict === 'doubted') limit.saturationIsLowerBound = true;
  }
  return {
    ...(measured.throughput === null &&
      usage.pool && { throughput: visitRatio && load.throughput && visitRatio * load.throughput }),
    backgroundUtilization: background / capacity,
    visitRatio,
    serviceTimeSeconds:
      (demandSeconds > 0 && ratio(demandSeconds, visitRatio)) || measured.serviceTimeSeconds,
    demandSeconds,
    ...(demandRange && { demandRange }),
    ...classDemandsOf(busy, model.slopeFactor),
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
  const devices = resources.filter(
    (each) => !isProcessor(each.kind) && !isHeld(each) && each.kind !== 'io-quota',
  );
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
  { demands, hidden }: { demands: DemandModel | null; hidden: HiddenLimit | null },
  load: Load,
): ResourceAnalysis[] {
  const resources = [...totalsById].flatMap(([id, raw]) => {
    const model = demands?.resources.get(id);
    const totals = asFitted(raw, model, totalsById);
    if (!totals) return [];
    const measured = measuredPart(id, totals, load.isCurrent);
    return model ? Object.assign(measured, modelledPart(measured, totals, model, load)) : measured;
  });
  return withProcessorVisits(
    hidden ? [...resources, describeHidden(hidden, load.throughput)] : resources,
    load.throughput,
  );
}
