import { formatPercent, formatRate } from '../../../shared/format.js';
import type { Crossing, Outlook } from '../../../shared/outlook.js';
import { DAY_SECONDS } from '../../../shared/units.js';
import { formatDay, formatDays } from './format.js';

function when({ time, earliest, latest, secondsFromNow }: Crossing): string {
  const days = Math.round(secondsFromNow / DAY_SECONDS);
  const range =
    latest === null
      ? `${formatDay(earliest)} at the earliest`
      : `between ${formatDay(earliest)} and ${formatDay(latest)}`;
  return `around ${formatDay(time)}, ${days > 0 ? `in ${formatDays(days)}` : 'within a day'} (${range})`;
}

/** The answer in words: the dates, or why there is none. */
export function outlookSentence({
  saturation,
  safeLimit,
  safeShare,
  peakThroughput,
  warnings,
}: Outlook): string {
  if (saturation?.secondsFromNow === 0) {
    return `The peak of ${formatRate(peakThroughput)} is already at saturation (${formatRate(saturation.throughput)}).`;
  }
  const first = saturation
    ? `The peak meets saturation (${formatRate(saturation.throughput)}) ${when(saturation)}.`
    : (warnings[0]?.message ?? 'There is no date of saturation.');
  if (!safeLimit || safeShare === 1) return first;
  const share = `${formatPercent(safeShare)} of saturation (${formatRate(safeLimit.throughput)})`;
  const subject = saturation ? 'It' : 'The peak';
  return safeLimit.secondsFromNow === 0
    ? `${first} ${subject} is already past ${share}.`
    : `${first} ${subject} passes ${share} ${when(safeLimit)}.`;
}
