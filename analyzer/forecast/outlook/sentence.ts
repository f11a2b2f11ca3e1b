import { formatPercent, formatRate } from '../../../shared/format.js';
import type { Crossing, Outlook, PastForecast } from '../../../shared/outlook.js';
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

/** A few hundred paths cannot tell a small chance from none. */
export function formatChance(probability: number): string {
  if (probability < 0.01) return 'under 1%';
  return probability > 0.99 ? 'over 99%' : `${Math.round(100 * probability)}%`;
}

/** The answer in words: the chances, then the dates or why there is none. */
export function outlookSentence(outlook: Outlook): string {
  const { chances = [], saturation, safeLimit, safeShare, peakThroughput, warnings } = outlook;
  if (saturation?.secondsFromNow === 0) {
    return `The peak of ${formatRate(peakThroughput)} is already at saturation (${formatRate(saturation.throughput)}).`;
  }
  const odds = chances.map(
    ({ days, probability }) => `${formatChance(probability)} within ${formatDays(days)}`,
  );
  const sentences = [
    odds.length > 0 && `The chance that the peak meets saturation is ${odds.join(' and ')}.`,
    saturation
      ? `The peak meets saturation (${formatRate(saturation.throughput)}) ${when(saturation)}.`
      : (warnings[0]?.message ?? 'There is no date of saturation.'),
  ];
  if (safeLimit && safeShare < 1) {
    const share = `${formatPercent(safeShare)} of saturation (${formatRate(safeLimit.throughput)})`;
    const passing =
      safeLimit.secondsFromNow === 0 ? `is already past ${share}` : `passes ${share} ${when(safeLimit)}`;
    sentences.push(`${saturation ? 'It' : 'The peak'} ${passing}.`);
  }
  return sentences.filter(Boolean).join(' ');
}

export function trackRecordSentence(pastForecasts: readonly PastForecast[]): string {
  const held = pastForecasts.filter(
    ({ low, high, actualThroughput }) => low <= actualThroughput && actualThroughput <= high,
  );
  return `Four weeks ahead, the range held the week's high in ${held.length} of the last ${pastForecasts.length} forecasts.`;
}
