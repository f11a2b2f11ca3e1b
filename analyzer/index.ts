// The library `kneepoint/analyzer`. All that is exported here keeps working in later releases.
export type * from '../shared/analysis.js';
export { parseCapacities, type Capacities, type Capacity } from '../shared/capacity.js';
export type { Comparison, Verdict } from '../shared/comparison.js';
export { InputError } from '../shared/errors.js';
export type * from '../shared/fleet.js';
export type { Interval, ResourceKind, ResourceUsage, ResponseTotals, Signals } from '../shared/interval.js';
export type {
  BandPoint,
  Crossing,
  DemandPoint,
  Outlook,
  PastForecast,
  ThroughputPoint,
} from '../shared/outlook.js';
export type { Warning } from '../shared/warning.js';
export type * from '../shared/what-if.js';

export { analyze, type AnalyzeOptions } from './forecast/analysis/analyze.js';
export { Forecaster, type ForecasterOptions } from './forecast/analysis/forecaster.js';
export { headline } from './forecast/analysis/headline.js';
export { compareReleases, type CompareOptions, type Release } from './forecast/compare/compare.js';
export * from './forecast/fleet/index.js';
export * from './forecast/outlook/index.js';
export * from './models/scalability/index.js';
export { whatIf } from './forecast/what-if/what-if.js';
export { responseCurve, usersCurve, type ResponseCurve, type UsersCurve } from './forecast/what-if/curves.js';

export * from './laws/index.js';
export * from './models/lines/index.js';
export * from './models/markov/index.js';
export * from './models/networks/index.js';
export * from './models/paging/index.js';
export * from './models/queues/index.js';
export * from './models/simulation/index.js';
export * from './models/sizing/index.js';
