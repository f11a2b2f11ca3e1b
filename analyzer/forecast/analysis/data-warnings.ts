// What the data could not tell.
import type { Analysis, ResourceAnalysis } from '../../../shared/analysis.js';
import type { Capacities } from '../../../shared/capacity.js';
import { quote } from '../../../shared/errors.js';
import { formatNumber, formatPercent, formatRate, formatTime } from '../../../shared/format.js';
import { warning, type Warning } from '../../../shared/warning.js';
import { holdsWholeRequest } from '../response/stations.js';
import { listOf, resourceName } from './headline.js';
import { MIN_COMPLETIONS, type FittedModel } from './fitted-model.js';

/** Forecasts further than this many times the highest load seen. */
const FAR_REACH = 10;
/** An interval whose high end is this many times its low one. */
const WIDE_INTERVAL = 3;

function whyNoForecast(
  { windowSeconds, throughput, bottleneck, resources }: Analysis,
  { demands, completions }: FittedModel,
): Warning | null {
  // With requests alone, whatever read them says that the resources are missing.
  if (bottleneck || (demands && resources.length === 0)) return null;
  if (demands) {
    return warning(
      'no-bottleneck',
      'No resource with a known limit gets busier as requests grow, so none can be named. Check that the completions are those of this host, and declare missing limits with --capacity.',
    );
  }
  if (windowSeconds === 0)
    return warning('no-data', 'Nothing has been measured yet. The first figures need two samples.');
  if (throughput === null) {
    return warning(
      'no-completions',
      'There is no count of finished requests, so only utilizations are known. Name a source with --completions, or give a file of requests or counts that covers the same time.',
    );
  }
  if (completions === 0) {
    return warning(
      'no-requests',
      'No request finished, so there is no cost per request to forecast from. Measure while the service has traffic, or check that --completions counts it.',
    );
  }
  return warning(
    'too-little-data',
    `A forecast takes at least ${MIN_COMPLETIONS} requests (there were ${formatNumber(completions)}) and 20 clock ticks of CPU time. Measure for longer, or at a busier time.`,
  );
}

function isLooselyFitted({
  kind,
  saturationRange: range,
  saturationIsLowerBound,
}: ResourceAnalysis): boolean {
  return kind !== 'hidden' && !saturationIsLowerBound && !!range && range.high > WIDE_INTERVAL * range.low;
}

function fitWarnings({ estimator, saturationThroughput: saturation, resources }: Analysis): Warning[] {
  if (!estimator || !saturation) return [];
  const warnings: Warning[] = [];
  const isTimedByRequests = resources.slice(0, 1).some(holdsWholeRequest);
  if (estimator.method === 'demand-law' && !isTimedByRequests) {
    warnings.push(
      warning(
        'steady-load',
        'Load was too steady, or seen too briefly, to tell background work from the cost of requests. All busy time counts as demand, so the real limit may be higher. Measure across a busy and a quiet period.',
      ),
    );
  }
  if (saturation.estimate > FAR_REACH * estimator.highestThroughput) {
    warnings.push(
      warning(
        'far-extrapolation',
        `The forecast lies ${formatNumber(saturation.estimate / estimator.highestThroughput, 2)} times beyond the highest load seen (${formatRate(estimator.highestThroughput)}). A lock, a pool or a remote service may stop the service long before. Send this host more of the traffic for a while.`,
      ),
    );
  } else if (estimator.method === 'regression' && resources.slice(0, 1).some(isLooselyFitted)) {
    warnings.push(
      warning(
        'weak-fit',
        'Utilization follows throughput only loosely, so the interval is wide: go by its low end. A longer record helps, and so do --class-label where requests differ in cost and --service where the host does other work.',
      ),
    );
  }
  return warnings;
}

function classWarnings({ demands }: FittedModel): Warning[] {
  const pooled = demands?.design.pooledClasses ?? [];
  if (pooled.length < 2) return [];
  const message = `The classes ${listOf(pooled.map((name) => quote(name, 40)))} rose and fell together, so they share one demand and the forecast holds for today's mix only. It takes periods with different mixes to tell them apart.`;
  return [warning('classes-move-together', message)];
}

function stepWarnings({ demandStep, resources }: Analysis): Warning[] {
  if (!demandStep) return [];
  const { resource: id, changeRatio, time } = demandStep;
  const resource = resources.find((candidate) => candidate.id === id);
  const cost = resource && resource.kind !== 'cpu' ? `Time on ${resourceName(resource)}` : 'CPU';
  const message = `${cost} per request ${changeRatio > 0 ? 'rose' : 'fell'} ${formatPercent(Math.abs(changeRatio))} at ${formatTime(time)}. The forecast uses only what came after. Look for a deploy or a change of configuration then.`;
  return [warning('demand-step', message)];
}

function capacityWarnings({ resources }: Analysis, capacities: Capacities): Warning[] {
  const isUnused = (id: string): boolean => {
    const resource = resources.find((candidate) => candidate.id === id);
    return !resource || !(resource.limitDeclared || capacities[id]?.servers);
  };
  const unused = resources.length > 0 ? Object.keys(capacities).filter(isUnused) : [];
  if (unused.length === 0) return [];
  const ids = resources.map(({ id }) => id);
  const message = `The limit declared for ${listOf(unused)} has no effect: there is no such resource, or it is not counted in that unit. The resources are ${listOf(ids, 12)}.`;
  return [warning('capacity-unused', message)];
}

export function dataWarnings(analysis: Analysis, fitted: FittedModel, capacities: Capacities): Warning[] {
  const noForecast = whyNoForecast(analysis, fitted);
  return [
    ...(noForecast ? [noForecast] : []),
    ...stepWarnings(analysis),
    ...fitWarnings(analysis),
    ...classWarnings(fitted),
    ...capacityWarnings(analysis, capacities),
  ];
}
