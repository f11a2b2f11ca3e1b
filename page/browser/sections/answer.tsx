import type { ComponentChildren, VNode } from 'preact';
import {
  headline,
  resourceName,
  saturationVerb,
  upperBoundHint,
} from '../../../analyzer/forecast/analysis/headline.js';
import type { Analysis } from '../../../shared/analysis.js';
import { formatNumber, formatRate } from '../../../shared/format.js';
import { isTight, percentOf } from '../parts/bar.js';
import { Warnings } from '../parts/notices.js';
import { Prose } from '../parts/prose.js';
import { plain } from '../words.js';
import { KeyFigures, type MaybeOutlook } from './key-figures.js';

interface AnswerProps {
  analysis: Analysis;
  outlook: MaybeOutlook;
  /** What to do when the answer is missing or rests on a stand-in. */
  children?: ComponentChildren;
}

/** Shorter than the terminal's headline, since the figures below it give the interval and the room. */
function title(analysis: Analysis): string {
  const { bottleneck, saturationThroughput, saturationIsUpperBound, throughput, warnings } = analysis;
  if (!bottleneck || !saturationThroughput) return headline(analysis);
  const name = resourceName(bottleneck).replace(
    /^(the|an) /,
    (word) => word.charAt(0).toUpperCase() + word.slice(1),
  );
  const has = (code: string) => warnings.some((each) => each.code === code);
  const unit = has('stand-in-completions') ? 'connections/s' : 'requests/s';
  const rate = `${formatNumber(saturationThroughput.estimate)} ${unit}`;
  if (saturationIsUpperBound) return `At most about ${rate}, the limit of ${resourceName(bottleneck)}`;
  // Other work can fill a resource while the service is still far from this rate.
  const isAtLimit = has('saturated') && (throughput ?? 0) >= 0.9 * saturationThroughput.estimate;
  const state = isAtLimit ? 'is saturated now' : `${saturationVerb(analysis.resources)} first`;
  return `${name} ${state}, at about ${rate}`;
}

/** Today's load on the way to saturation. The figures below it say the same in words. */
function Gauge({ throughput, saturationThroughput, saturationIsUpperBound }: Analysis): VNode | null {
  if (!saturationThroughput) return null;
  const { estimate, low, high } = saturationThroughput;
  const end = 1.04 * Math.max(throughput ?? 0, Math.min(high, 2 * estimate));
  const today = (throughput ?? 0) / end;
  const labelAt = (ratio: number) => ({ left: `clamp(3.5rem, ${percentOf(ratio)}, 100% - 3.5rem)` });
  return (
    <div class={isTight((throughput ?? 0) / estimate) ? 'gauge tight' : 'gauge'} aria-hidden="true">
      {throughput !== null && (
        <span class="above" style={labelAt(today)}>
          today {formatRate(throughput)}
        </span>
      )}
      <div class="track">
        <span class="fill" style={{ width: percentOf(today) }} />
        <span class="interval" style={{ left: percentOf(low / end), width: percentOf((high - low) / end) }} />
      </div>
      <span class="mark" style={{ left: percentOf(estimate / end) }} />
      <span class="below" style={labelAt(estimate / end)}>
        {saturationIsUpperBound ? 'at most' : 'saturation'} {formatRate(estimate)}
      </span>
    </div>
  );
}

export function Answer({ analysis, outlook, children }: AnswerProps): VNode {
  const { saturationThroughput, warnings } = analysis;
  const hint = upperBoundHint(analysis);
  return (
    <section class="card answer" aria-label="Answer">
      <h1>{plain(title(analysis))}</h1>
      {hint && (
        <p class="note">
          Something that is not measured may saturate sooner. <Prose text={hint} />
        </p>
      )}
      <Gauge {...analysis} />
      {saturationThroughput && <KeyFigures analysis={analysis} outlook={outlook} />}
      <Warnings warnings={warnings} />
      {children}
    </section>
  );
}
