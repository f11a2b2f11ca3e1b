import type { Analysis, ResourceAnalysis } from '../../shared/analysis.js';
import { warning, type Warning } from '../../shared/warning.js';
import type { Freshness, Staleness } from './running-totals.js';

function withoutLoad(analysis: Analysis): Analysis {
  const { calibration } = analysis;
  return {
    ...analysis,
    throughput: null,
    classes: [],
    headroomRatio: null,
    responseSeconds: null,
    responseRange: undefined,
    calibration: calibration && { ...calibration, measuredSeconds: null, errorRatio: null },
  };
}

function withoutModel(resource: ResourceAnalysis): ResourceAnalysis {
  const { id, kind, label, servers, pool, throughput, utilization } = resource;
  return {
    ...{ id, kind, label, servers, pool, throughput, utilization },
    backgroundUtilization: null,
    visitRatio: null,
    serviceTimeSeconds: null,
    demandSeconds: null,
    saturationThroughput: null,
  };
}

function withoutForecast(analysis: Analysis): Analysis {
  return {
    ...analysis,
    resources: analysis.resources.filter(({ kind }) => kind !== 'hidden').map(withoutModel),
    bottleneck: null,
    saturationThroughput: null,
    saturationIsUpperBound: undefined,
    responseRange: undefined,
    headroomRatio: null,
    minimumResponseSeconds: null,
    responseSeconds: null,
    calibration: null,
    estimator: null,
    demandStep: null,
    hiddenLimitThroughput: null,
    // They qualified a forecast that is no longer given.
    warnings: [],
  };
}

function causeOf({ sampling, completions }: Staleness, unread: string[]): Warning[] {
  if (sampling !== 'fresh') {
    const message =
      "The host's counters have not been read for several samples, so utilizations, throughput and headroom are withheld. Check that the agent gets CPU time and can read procfs.";
    return [warning('stale-samples', message)];
  }
  const causes: Warning[] = [];
  if (completions !== 'fresh') {
    const message =
      'No requests have been counted for several samples, so throughput, headroom and response time are withheld. They return when the completion source answers; `kneepoint serve --check` tries it.';
    causes.push(warning('stale-completions', message));
  }
  if (unread.length > 0) {
    const message = `The counters of ${unread.join(' and ')} have not been read for several samples, and the forecast rests on them. Check that the service runs and that its collector is up.`;
    causes.push(warning('stale-resource', message));
  }
  return causes;
}

/** The analysis without the figures whose measurements have stopped, and with warnings that say so. */
export function withdrawStale(analysis: Analysis, staleness: Staleness): Analysis {
  const { sampling, completions } = staleness;
  // A hidden limit has no counters: it is inferred from the requests.
  const resource = (id: string): Freshness => (id === 'hidden' ? completions : staleness.resource(id));
  const vital = [...new Set(['cpu', analysis.bottleneck?.id ?? 'cpu'])];
  const unread = vital.filter((id) => id !== 'hidden' && resource(id) !== 'fresh');
  const warnings = causeOf(staleness, unread);
  if (warnings.length === 0 && analysis.resources.every(({ id }) => resource(id) === 'fresh'))
    return analysis;

  const resources = analysis.resources
    .filter(({ id }) => resource(id) !== 'expired')
    .map((one) => (resource(one.id) === 'fresh' ? one : { ...one, throughput: null, utilization: null }));
  let kept = { ...analysis, resources };
  if (sampling !== 'fresh' || completions !== 'fresh') kept = withoutLoad(kept);
  // Once the CPU has dropped out of the analysis, some lesser resource would pass for the bottleneck.
  const lacksCpu = unread.includes('cpu') && !resources.some(({ id }) => id === 'cpu');
  if (lacksCpu || [sampling, completions, ...vital.map(resource)].includes('expired')) {
    kept = withoutForecast(kept);
    const message =
      'Measurements have been missing for too long, so there is no forecast: the service may have changed since. It returns with them.';
    warnings.push(warning('stale-forecast', message));
  }
  return { ...kept, warnings: [...warnings, ...kept.warnings] };
}
