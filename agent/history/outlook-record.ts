import type { OutlookEvidence } from '../../analyzer/forecast/outlook/index.js';
import { messageOf } from '../../shared/errors.js';
import type { ThroughputPoint } from '../../shared/outlook.js';
import { warning, type Warning } from '../../shared/warning.js';
import { isWithin, type CountingPeriod } from './counting-periods.js';
import { readEarlierPeaks } from './earlier-peaks.js';
import { readLongRecord } from './reader.js';
import { storePath } from './schema.js';

/** All that a data directory holds for an outlook. */
export interface OutlookRecord extends OutlookEvidence {
  throughputs: ThroughputPoint[];
  warnings: Warning[];
}

interface OutlookSource {
  dataDir: string;
  /** When requests were counted as they are now. */
  comparable: readonly CountingPeriod[];
  bottleneckId: string | undefined;
}

/** Adds the stored and the imported peaks, and the bottleneck's demands, to the throughputs of the minutes. */
export function outlookRecord(
  recent: readonly ThroughputPoint[],
  { dataDir, comparable, bottleneckId }: OutlookSource,
): OutlookRecord {
  const isComparable = ({ time }: { time: number }): boolean => isWithin(time, comparable);
  const throughputs = recent.filter(isComparable);
  // Reading the minutes meets the same faults, and warns of them.
  const { peaks, demands } = readLongRecord(storePath(dataDir), { onFault: () => {} });
  const earlierPeaks = peaks.filter(
    (peak) => isComparable(peak) && peak.time < (throughputs[0]?.time ?? Infinity),
  );
  const warnings: Warning[] = [];
  try {
    earlierPeaks.push(...readEarlierPeaks(dataDir));
  } catch (error) {
    warnings.push(
      warning('earlier-peaks-unreadable', `The outlook lacks the imported peaks, since ${messageOf(error)}.`),
    );
  }
  const pastDemands = demands.filter((demand) => isComparable(demand) && demand.resource === bottleneckId);
  return { throughputs, earlierPeaks, pastDemands, warnings };
}
