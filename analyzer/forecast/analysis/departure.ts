import type { Analysis } from '../../../shared/analysis.js';
import { demandAt } from '../estimation/demand-line.js';
import type { DemandModel } from '../estimation/demand-model.js';
import { isProcessor, trustedBusySeconds } from '../intervals/utilization.js';
import type { ResourceTotals } from './window.js';

/** Use this far from the line, as a share of it, may be the start of a step. */
const OFF_THE_LINE_SHARE = 0.07;
/** Load this many times beyond the range seen extends the line, or gives a steady load its slope. */
const NEW_LOAD_RATIO = 1.1;

/** Whether today's load or use lies outside what the fit predicts, so that a refit could change it. */
export function departsFromFit(
  { throughput, mix, bottleneck }: Analysis,
  totals: ReadonlyMap<string, ResourceTotals>,
  { design, resources }: DemandModel,
): boolean {
  if (throughput === null) return false;
  if (throughput > NEW_LOAD_RATIO * design.highestThroughput) return true;
  if (!design.hasSlope && NEW_LOAD_RATIO * throughput < design.lowestThroughput) return true;

  const isOffTheLine = (id: string): boolean => {
    const [measured, model] = [totals.get(id), resources.get(id)];
    const line = model?.serviceBusy ?? model?.busy;
    if (!measured || !line) return false;
    const { usage, seconds } = measured;
    const busySeconds = model?.serviceBusy ? usage.serviceBusySeconds : trustedBusySeconds(usage, seconds);
    const expected = line.background + demandAt(line, new Map(Object.entries(mix))) * throughput;
    // A step within the line's own scatter would not be found.
    const tolerance = Math.max(OFF_THE_LINE_SHARE, line.scatter) * Math.max(expected, line.meanValue);
    return busySeconds != null && Math.abs(busySeconds / seconds - expected) > tolerance;
  };
  // A step in a thread or a quota is one in the CPU too.
  return (
    isOffTheLine('cpu') || (!!bottleneck && !isProcessor(bottleneck.kind) && isOffTheLine(bottleneck.id))
  );
}
