import { rank } from '../../analyzer/forecast/analysis/bottleneck.js';
import type { Analysis, ResourceAnalysis } from '../../shared/analysis.js';

type Given = Partial<ResourceAnalysis> & { demand: number; background?: number };

/** An analysis with exactly these demands, as a perfect fit would give. A kind is the first part of an id. */
export function madeAnalysis(given: Record<string, Given>, fields: Partial<Analysis> = {}): Analysis {
  const throughput = fields.throughput ?? 10;
  const resources = Object.entries(given).map(([id, { demand, background = 0, servers = 1, ...rest }]) => {
    const limit = (servers * (1 - background)) / demand;
    return {
      id,
      kind: id.split(':')[0],
      servers,
      throughput,
      utilization: Math.min(1, background + (throughput * demand) / servers),
      backgroundUtilization: background,
      visitRatio: 1,
      serviceTimeSeconds: demand,
      demandSeconds: demand,
      saturationThroughput: limit,
      saturationRange: { low: 0.9 * limit, high: 1.1 * limit },
      ...(id.startsWith('pool:') && { pool: { holds: 'request' } }),
      ...rest,
    } as ResourceAnalysis;
  });
  return {
    time: 1_780_000_000,
    windowSeconds: 300,
    throughput,
    classes: [{ name: 'default', throughput }],
    mix: { default: 1 },
    ...rank(resources, null),
    headroomRatio: null,
    minimumResponseSeconds: null,
    responseSeconds: null,
    calibration: null,
    estimator: null,
    demandStep: null,
    hiddenLimitThroughput: null,
    warnings: [],
    ...fields,
  };
}
