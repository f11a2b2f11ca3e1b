import type { OutlookRecord } from '../../agent/history/outlook-record.js';
import { historyPoints } from '../../agent/history/points.js';
import { analyze } from '../../analyzer/forecast/analysis/analyze.js';
import { latestSeconds } from '../../analyzer/forecast/analysis/window.js';
import { throughputsOf } from '../../analyzer/forecast/intervals/throughputs.js';
import { dailyDemands, outlook } from '../../analyzer/forecast/outlook/index.js';
import { whatIf } from '../../analyzer/forecast/what-if/what-if.js';
import { rangeOfIntervals } from '../../importers/files/join/spans.js';
import { misreadingWarnings } from '../../importers/files/misreading.js';
import { parseCapacities } from '../../shared/capacity.js';
import { InputError } from '../../shared/errors.js';
import { formatTime } from '../../shared/format.js';
import type { Interval } from '../../shared/interval.js';
import type { ThroughputPoint } from '../../shared/outlook.js';
import type { FileReading } from '../../shared/reading.js';
import { isInRange, type TimeRange } from '../../shared/time-range.js';
import { DAY_SECONDS } from '../../shared/units.js';
import type { Warning } from '../../shared/warning.js';
import { CAPTURE } from './capture-format.js';
import type { InputFlags } from './flags.js';
import type { Subject } from './subject.js';

export interface Series {
  name: string;
  intervals: Interval[];
  /** About how it was read. */
  warnings: Warning[];
  files?: FileReading[];
  /** The latest span that stands for today when no flag says otherwise; all of it if left out. */
  presentSeconds?: number;
  /** `--window` cuts a file short. Of a history it only chooses today's load, as it does for the agent. */
  isNarrowedByWindow?: boolean;
  /** Adds the daily peaks and demands that a history keeps for longer than its intervals. */
  longRecord?: (throughputs: ThroughputPoint[], bottleneckId: string | undefined) => OutlookRecord;
}

const MIN_OUTLOOK_SECONDS = 2 * DAY_SECONDS;
const MAX_HISTORY_POINTS = 1500;

function narrowed(series: Series, range: TimeRange, { window, peak }: InputFlags): Interval[] {
  const all = series.intervals;
  const intervals = all.filter(({ time }) => isInRange(time, range));
  if (intervals.length === 0 && all.length > 0) {
    const { from, to } = rangeOfIntervals(all);
    const covered = `${formatTime(from)} to ${formatTime(to)}`;
    throw new InputError(`--from, --to: nothing lies in that range; the data covers ${covered}`);
  }
  if (window === undefined || peak || !series.isNarrowedByWindow || intervals.length === 0) return intervals;
  return latestSeconds(intervals, window, rangeOfIntervals(intervals).to);
}

export function intervalsSubject(series: Series, range: TimeRange, flags: InputFlags): Subject {
  const capacities = parseCapacities(flags.capacity ?? []);
  const intervals = narrowed(series, range, flags);
  const windowSeconds = flags.window ?? series.presentSeconds;
  const found = analyze(intervals, { capacities, peak: flags.peak, windowSeconds });
  const isForeign = series.files?.some(({ format }) => format !== CAPTURE.name);
  const analysis = {
    ...found,
    warnings: [...(isForeign ? misreadingWarnings(found) : []), ...series.warnings, ...found.warnings],
  };
  const time = intervals.at(-1)?.time ?? 0;
  const spanSeconds = time - (intervals[0]?.time ?? 0);

  return {
    name: series.name,
    files: series.files,
    analysis: async () => analysis,
    whatIf: async (question) => whatIf(analysis, question),
    async outlook(safeShare, saturation) {
      const own = throughputsOf(intervals);
      const { throughputs, warnings, ...evidence }: OutlookRecord = series.longRecord?.(
        own,
        analysis.bottleneck?.id,
      ) ?? {
        throughputs: own,
        pastDemands: saturation ? [] : dailyDemands(intervals, analysis),
        warnings: [],
      };
      const hasEarlierPeaks = range.from === undefined && evidence.earlierPeaks?.length;
      if (spanSeconds < MIN_OUTLOOK_SECONDS && !hasEarlierPeaks && !saturation) return null;
      const found = outlook(throughputs, {
        ...evidence,
        saturation: saturation ?? analysis.saturationThroughput,
        safeShare,
        time,
      });
      return { ...found, warnings: [...warnings, ...found.warnings] };
    },
    async history() {
      const stepSeconds =
        intervals.length > MAX_HISTORY_POINTS ? Math.ceil(spanSeconds / MAX_HISTORY_POINTS) : undefined;
      return historyPoints(intervals, { capacities, stepSeconds });
    },
  };
}
