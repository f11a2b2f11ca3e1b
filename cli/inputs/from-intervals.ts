import { historyPoints } from '../../agent/history/points.js';
import { analyze } from '../../analyzer/forecast/analysis/analyze.js';
import { latestSeconds } from '../../analyzer/forecast/analysis/window.js';
import { throughputsOf } from '../../analyzer/forecast/intervals/throughputs.js';
import { outlook } from '../../analyzer/forecast/outlook/index.js';
import { whatIf } from '../../analyzer/forecast/what-if/what-if.js';
import { rangeOfIntervals } from '../../importers/files/join/spans.js';
import type { Capacities } from '../../shared/capacity.js';
import { InputError } from '../../shared/errors.js';
import { formatTime } from '../../shared/format.js';
import type { Interval } from '../../shared/interval.js';
import { isInRange, type TimeRange } from '../../shared/time-range.js';
import { DAY_SECONDS } from '../../shared/units.js';
import type { Warning } from '../../shared/warning.js';
import type { InputFlags } from './flags.js';
import type { Subject } from './subject.js';

export interface Series {
  name: string;
  intervals: Interval[];
  /** About how it was read. */
  warnings: Warning[];
  /** The latest span that stands for today when no flag says otherwise; all of it if left out. */
  presentSeconds?: number;
  /** `--window` cuts a file short. Of a history it only chooses today's load, as it does for the agent. */
  isNarrowedByWindow?: boolean;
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

export function intervalsSubject(
  series: Series,
  range: TimeRange,
  flags: InputFlags,
  capacities: Capacities,
): Subject {
  const intervals = narrowed(series, range, flags);
  const windowSeconds = flags.window ?? series.presentSeconds;
  const found = analyze(intervals, { capacities, peak: flags.peak, windowSeconds });
  const analysis = { ...found, warnings: [...series.warnings, ...found.warnings] };
  const time = intervals.at(-1)?.time ?? 0;
  const spanSeconds = time - (intervals[0]?.time ?? 0);

  return {
    name: series.name,
    analysis: async () => analysis,
    whatIf: async (question) => whatIf(analysis, question),
    async outlook(safeShare) {
      if (spanSeconds < MIN_OUTLOOK_SECONDS) return null;
      return outlook(throughputsOf(intervals), {
        saturation: analysis.saturationThroughput,
        safeShare,
        time,
      });
    },
    async history() {
      const stepSeconds =
        intervals.length > MAX_HISTORY_POINTS ? Math.ceil(spanSeconds / MAX_HISTORY_POINTS) : undefined;
      return historyPoints(intervals, { capacities, stepSeconds });
    },
  };
}
