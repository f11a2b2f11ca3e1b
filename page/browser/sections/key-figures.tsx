import type { VNode } from 'preact';
import { formatResponseRange } from '../../../analyzer/forecast/what-if/sentences.js';
import { formatChance } from '../../../analyzer/forecast/outlook/sentence.js';
import type { Analysis } from '../../../shared/analysis.js';
import { formatNumber, formatPercent, formatRate, formatSeconds, UNKNOWN } from '../../../shared/format.js';
import type { Outlook } from '../../../shared/outlook.js';
import { Prose } from '../parts/prose.js';
import { formatRateRange } from '../words.js';

/** Null when the data allow none, and undefined until the agent has sent it. */
export type MaybeOutlook = Outlook | null | undefined;

interface KeyFigure {
  name: string;
  value: string;
  note: string;
}

function load({ throughput, windowSeconds }: Analysis): KeyFigure {
  const note = throughput === null ? 'not measured' : `over ${formatSeconds(windowSeconds)}`;
  return { name: 'Load today', value: formatRate(throughput), note };
}

function saturation({
  saturationThroughput: range,
  saturationIsUpperBound,
  resources,
  bottleneck,
}: Analysis): KeyFigure {
  const isFloor = resources.find(({ id }) => id === bottleneck?.id)?.saturationIsLowerBound;
  return {
    name: 'Saturates at',
    value: `${saturationIsUpperBound ? '≤ ' : isFloor ? '≥ ' : ''}${formatRate(range?.estimate)}`,
    note: range ? `90% interval ${formatRateRange(range)}` : 'not known yet',
  };
}

function room({
  headroomRatio,
  throughput,
  saturationThroughput,
  saturationIsUpperBound,
}: Analysis): KeyFigure {
  const name = 'Room left';
  if (headroomRatio === null) return { name, value: UNKNOWN, note: 'not known yet' };
  if (headroomRatio <= 0) return { name, value: 'None', note: 'saturated now' };
  if (headroomRatio < 0.05) return { name, value: formatPercent(headroomRatio), note: 'at the limit now' };
  const factor = throughput && saturationThroughput && saturationThroughput.estimate / throughput;
  const note = factor
    ? `full at ${formatNumber(factor)} × today’s load${saturationIsUpperBound ? ' or sooner' : ''}`
    : 'no load today';
  return { name, value: `${saturationIsUpperBound ? '≤ ' : ''}${formatPercent(headroomRatio)}`, note };
}

function response({ responseSeconds, responseRange, calibration }: Analysis): KeyFigure {
  const measured = calibration?.measuredSeconds;
  const notes = [
    responseRange && formatResponseRange(responseRange),
    measured != null && `${formatSeconds(measured)} measured`,
    responseSeconds !== null && !calibration && 'not calibrated',
  ];
  const note = notes.filter(Boolean).join('; ') || 'not known';
  return { name: 'Response, modelled', value: formatSeconds(responseSeconds), note };
}

function chance(outlook: MaybeOutlook): KeyFigure {
  const name = 'Saturation in 30 days';
  if (outlook === undefined) return { name, value: UNKNOWN, note: 'not known yet' };
  if (outlook === null) return { name, value: UNKNOWN, note: 'takes two weeks of data' };
  const [soon, later] = outlook.chances ?? [];
  if (!soon || !later) return { name, value: UNKNOWN, note: 'the outlook says why' };
  if (outlook.saturation?.secondsFromNow === 0)
    return { name, value: 'Now', note: 'the daily peak is there' };
  return {
    name,
    value: formatChance(soon.probability),
    note: `chance; ${formatChance(later.probability)} in ${later.days} days`,
  };
}

export function KeyFigures({ analysis, outlook }: { analysis: Analysis; outlook: MaybeOutlook }): VNode {
  const figures = [load(analysis), saturation(analysis), room(analysis), response(analysis), chance(outlook)];
  return (
    <dl class="key-figures">
      {figures.map(({ name, value, note }) => (
        <div>
          <dt>{name}</dt>
          <dd class="value">{value}</dd>
          <dd class="note">
            <Prose text={note} />
          </dd>
        </div>
      ))}
    </dl>
  );
}
