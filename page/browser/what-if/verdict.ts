import { resourceName } from '../../../analyzer/forecast/analysis/headline.js';
import { formatReach } from '../../../analyzer/forecast/what-if/sentences.js';
import { formatPercent, formatRate, formatSeconds } from '../../../shared/format.js';
import type { LatencyTarget, WhatIfAnswer } from '../../../shared/what-if.js';
import { counted, statisticName } from '../words.js';

interface Verdict {
  tone: 'today' | 'amber' | 'limit' | 'muted';
  word: string;
  detail: string;
}

/** The warnings that are themselves the answer, by their codes. */
const LOAD_VERDICTS = new Map<string, Omit<Verdict, 'detail'>>([
  ['overload', { tone: 'limit', word: 'Overloaded.' }],
  ['near-saturation', { tone: 'amber', word: 'At the limit.' }],
  ['load-unknown', { tone: 'muted', word: 'Not known.' }],
]);

function loadVerdict(answer: WhatIfAnswer): Verdict {
  const { warnings, throughput, headroomRatio, bottleneck, stable, saturationIsUpperBound } = answer;
  for (const { code, message } of warnings) {
    const verdict = LOAD_VERDICTS.get(code);
    if (verdict) return { ...verdict, detail: message };
  }
  if (!stable || !bottleneck) {
    return { tone: 'muted', word: 'Not known.', detail: 'No resource that is left has a known limit.' };
  }
  if (saturationIsUpperBound) {
    const detail = `${formatRate(throughput)} leaves at most ${formatPercent(headroomRatio)} free. Something that is not measured may saturate before ${resourceName(bottleneck)}.`;
    return { tone: 'amber', word: 'It may fit.', detail };
  }
  const detail = `${formatRate(throughput)} leaves ${formatPercent(headroomRatio)} of the capacity free. The first to saturate is ${resourceName(bottleneck)}.`;
  return { tone: 'today', word: 'It fits.', detail };
}

function targetVerdict(
  { target, warnings, saturationIsUpperBound }: WhatIfAnswer,
  { percentile, responseSeconds }: LatencyTarget,
): Verdict[] {
  if (!target) return [];
  const { met, maxThroughput, replicasNeeded } = target;
  const goal = `A ${statisticName(percentile)} of ${formatSeconds(responseSeconds)}`;
  const needs =
    replicasNeeded === null
      ? ''
      : ` This load needs ${saturationIsUpperBound ? 'at least ' : ''}${counted(replicasNeeded, 'replica')}.`;
  const reach =
    maxThroughput === null
      ? 'cannot be judged'
      : `holds up to ${formatReach(target, saturationIsUpperBound)}`;
  const unreachable = warnings.find(({ code }) => code === 'target-unreachable');
  const detail = unreachable?.message ?? `${goal} ${reach}.${needs}`;
  if (met && saturationIsUpperBound) return [{ tone: 'amber', word: 'Target may be met.', detail }];
  if (met === null) return [{ tone: 'muted', word: 'Target.', detail }];
  return [{ tone: met ? 'today' : 'limit', word: met ? 'Target met.' : 'Target missed.', detail }];
}

/** The answer to a scenario in a line, and a second one for its latency target. */
export function verdicts(answer: WhatIfAnswer, target: LatencyTarget | undefined): Verdict[] {
  return [loadVerdict(answer), ...(target ? targetVerdict(answer, target) : [])];
}
