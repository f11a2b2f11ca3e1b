import { outlookSentence } from '../../analyzer/forecast/outlook/index.js';
import { trackRecordSentence } from '../../analyzer/forecast/outlook/sentence.js';
import { FLAT_GROWTH } from '../../analyzer/forecast/outlook/warnings.js';
import { formatPercent, formatRate } from '../../shared/format.js';
import type { Outlook } from '../../shared/outlook.js';
import { renderWarnings, style, wrap } from './text.js';

const SPARKS = '▁▂▃▄▅▆▇█';
const MAX_SPARK_DAYS = 60;

/** From zero, so that flat traffic looks flat. */
function renderPeaks({ dailyPeaks }: Outlook): string {
  const peaks = dailyPeaks.slice(-MAX_SPARK_DAYS).map(({ throughput }) => throughput);
  const highest = Math.max(...peaks);
  const sparks = peaks.map((peak) => SPARKS[Math.round((peak / highest) * (SPARKS.length - 1))]).join('');
  return `${style.dim(`Last ${peaks.length} daily peaks`)} ${sparks}`;
}

function renderTrend(peakThroughput: number, growthPerDay: number | null): string {
  const today = `The busiest day of the week now peaks at ${formatRate(peakThroughput)}`;
  const weekly = Math.abs(7 * (growthPerDay ?? 0));
  if (!growthPerDay || weekly < FLAT_GROWTH * peakThroughput) return wrap(`${today}.`);
  const size = `${formatRate(weekly)} (${formatPercent(weekly / peakThroughput)}) per week`;
  return wrap(`${today}, ${growthPerDay > 0 ? 'growing' : 'falling'} by ${size}.`);
}

export function renderOutlook(outlook: Outlook): string {
  const { saturation, peakThroughput, growthPerDay, pastForecasts = [], warnings } = outlook;
  const lines = [style.bold('Outlook'), wrap(outlookSentence(outlook))];
  if (peakThroughput !== null) lines.push(renderTrend(peakThroughput, growthPerDay), renderPeaks(outlook));
  if (pastForecasts.length > 1) lines.push(wrap(trackRecordSentence(pastForecasts)));
  // With no date, the sentence is the first warning.
  return [...lines, renderWarnings(saturation ? warnings : warnings.slice(1))].filter(Boolean).join('\n');
}
