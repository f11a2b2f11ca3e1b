import type { Analysis, EstimatorSummary, ResponseCalibration } from '../../../shared/analysis.js';
import { finiteOrNull, ratio, sum } from '../../../shared/arithmetic.js';
import type { Capacities } from '../../../shared/capacity.js';
import { totalCompletions } from '../../../shared/interval.js';
import type { LoadDesign } from '../estimation/load-design.js';
import { ResponseModel, type Calibration } from '../response/model.js';
import { responseRange } from '../response/range.js';
import { bySaturation, headroomOf, rank } from './bottleneck.js';
import { dataWarnings } from './data-warnings.js';
import { hostWarnings } from './host-warnings.js';
import type { FittedModel } from './fitted-model.js';
import { limitWarnings } from './limit-warnings.js';
import { describeResources } from './resources.js';
import { sharesOf } from './shares.js';
import type { ResourceTotals, WindowTotals } from './window.js';

/** With fewer completions than this the window's own mix is mostly chance, and the remembered one stands in. */
const MIN_COMPLETIONS_FOR_MIX = 100;

function summaryOf({ hasSlope, lowestThroughput, highestThroughput, weights }: LoadDesign): EstimatorSummary {
  return {
    method: hasSlope ? 'regression' : 'demand-law',
    lowestThroughput,
    highestThroughput,
    observedSeconds: sum(weights),
  };
}

function comparedWith(
  calibration: Calibration,
  modelSeconds: number | null,
  measuredSeconds: number | null,
): ResponseCalibration {
  const factor = ratio(modelSeconds, measuredSeconds);
  return { ...calibration, measuredSeconds, errorRatio: factor === null ? null : factor - 1 };
}

/** @param totals The window's resources or, when it is empty, the last that were seen. */
export function assembleAnalysis(
  window: WindowTotals,
  totals: ReadonlyMap<string, ResourceTotals>,
  fitted: FittedModel,
  capacities: Capacities,
): Analysis {
  const { throughput, seconds, responses, signals } = window;
  const classCompletions = new Map(Object.entries(window.completions ?? {}));
  // As the application reported it, else by Little's law.
  const measuredSeconds =
    ratio(responses?.sumSeconds, responses?.count) ??
    ratio(signals?.inFlightSeconds, totalCompletions(window));
  const { demands, calibration, hidden, isTable } = fitted;
  const hasOwnMix = (throughput ?? 0) * seconds >= MIN_COMPLETIONS_FOR_MIX;
  const mix = hasOwnMix ? sharesOf(classCompletions) : fitted.mix;
  const described = describeResources(totals, fitted, { isCurrent: seconds > 0, throughput, mix });
  const [first] = bySaturation(described);
  const design =
    first?.saturationThroughput != null && (demands?.resources.get(first.id)?.busy ?? demands)?.design;
  const estimator = design ? summaryOf(design) : null;
  const ranking = rank(described, isTable ? null : { calibration, estimator, saturationIsUpperBound: false });
  const { resources, bottleneck, saturationThroughput, upperBound } = ranking;
  const response = new ResponseModel(resources, calibration);
  const responseSeconds =
    bottleneck && throughput !== null ? finiteOrNull(response.meanSeconds(throughput)) : null;

  const analysis: Analysis = {
    time: window.time,
    windowSeconds: seconds,
    throughput,
    classes: [...classCompletions].map(([name, count]) => {
      const serviceSeconds = ratio(window.serviceSeconds?.[name], count);
      return { name, throughput: count / seconds, ...(serviceSeconds !== null && { serviceSeconds }) };
    }),
    mix: Object.fromEntries(mix),
    resources,
    bottleneck,
    saturationThroughput,
    ...(bottleneck && !isTable && { saturationIsUpperBound: upperBound !== null }),
    headroomRatio: headroomOf(throughput, saturationThroughput),
    minimumResponseSeconds: bottleneck && response.unqueuedSeconds,
    responseSeconds,
    ...(saturationThroughput &&
      throughput !== null &&
      responseSeconds !== null && {
        responseRange: responseRange(response, throughput, saturationThroughput),
      }),
    calibration: calibration && comparedWith(calibration, responseSeconds, measuredSeconds),
    estimator,
    demandStep: fitted.step,
    hiddenLimitThroughput: hidden?.throughput.estimate ?? null,
    warnings: [],
  };
  analysis.warnings = [
    ...dataWarnings(analysis, fitted, capacities),
    ...limitWarnings({ ...ranking, throughput }),
    ...hostWarnings(analysis, window),
  ];
  return analysis;
}
