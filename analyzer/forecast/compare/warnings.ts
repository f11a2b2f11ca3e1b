import type { Analysis, ResourceAnalysis } from '../../../shared/analysis.js';
import type { Verdict } from '../../../shared/comparison.js';
import { formatNumber, formatPercent } from '../../../shared/format.js';
import { warning, type Warning } from '../../../shared/warning.js';
import type { LineChange } from './line-change.js';

export type ResourceChange = LineChange & { id: string };

const MIN_MIX_SHIFT = 0.02;

export function noForecastWarning(side: string, { saturationThroughput, warnings }: Analysis): Warning[] {
  if (saturationThroughput) return [];
  return [
    warning(
      'compare-no-forecast',
      `The ${side} side gives no forecast. ${warnings[0]?.message ?? ''}`.trim(),
    ),
  ];
}

interface Evidence {
  verdict: Verdict;
  earlier: Analysis;
  later: Analysis;
  changes: readonly ResourceChange[];
  /** Bottlenecks that only one side shows. */
  oneSided: readonly ResourceAnalysis[];
}

export function comparisonWarnings({ verdict, earlier, later, changes, oneSided }: Evidence): Warning[] {
  const main = changes.find(({ id }) => id === later.bottleneck?.id);
  const hasChanged = verdict === 'worse' || verdict === 'better';
  const step = earlier.demandStep ?? later.demandStep;
  return [
    main?.backgroundChange &&
      warning(
        'compare-background-changed',
        `The work on ${main.id} that does not grow with the load ${main.backgroundChange > 0 ? 'rose' : 'fell'} by ${formatNumber(Math.abs(main.backgroundChange), 2)} of a server. That moves the saturation point, but is no change in the cost of a request. If it is another program's, record with --service, which leaves such work out.`,
      ),
    hasChanged &&
      main?.isAmbiguous &&
      warning(
        'compare-steady-load',
        `The load varied too little to tell a change in background work on ${main.id} from one in the cost of a request, and it is taken for the latter. Compare records that each have a busy and a quiet period.`,
      ),
    main &&
      main.unexplainedMixShift >= MIN_MIX_SHIFT &&
      warning(
        'compare-mix-changed',
        `${formatPercent(main.unexplainedMixShift)} of the requests changed class, and the classes' demands cannot be told apart, so the interval is wider. Compare longer records, or ones with the same mix.`,
      ),
    ...oneSided.map(({ id }) =>
      warning(
        'compare-one-sided',
        `The bottleneck ${id} shows on only one side, so its change is not known. Record both sides with the same flags and at a like load.`,
      ),
    ),
    step &&
      warning(
        'compare-step-inside',
        `The demand on ${step.resource} also changed within the ${earlier.demandStep ? 'earlier' : 'later'} side, by ${formatPercent(step.changeRatio)}. Narrow that side with --from or --to, or check the time of the release.`,
      ),
    (earlier.saturationIsUpperBound || later.saturationIsUpperBound) &&
      verdict === 'same' &&
      warning(
        'compare-upper-bound',
        'This covers the measured resources only: a lock, a pool or a remote service may have changed unseen. `kneepoint analyze` on either side says what would show them.',
      ),
    verdict === 'unknown' &&
      warning(
        'compare-inconclusive',
        'The interval is too wide for a verdict. Compare longer records at a like load, or raise --tolerance.',
      ),
  ].flatMap((each) => each || []);
}
