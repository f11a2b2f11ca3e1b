// The library `kneepoint/analyzer`. All that is exported here keeps working in later releases.
export type * from '../shared/analysis.js';
export { parseCapacities, type Capacities, type Capacity } from '../shared/capacity.js';
export { InputError } from '../shared/errors.js';
export type * from '../shared/fleet.js';
export type { Interval, ResourceKind, ResourceUsage, ResponseTotals, Signals } from '../shared/interval.js';
export type { Crossing, Outlook, ThroughputPoint } from '../shared/outlook.js';
export type { Warning } from '../shared/warning.js';
export type * from '../shared/what-if.js';

export { analyze, type AnalyzeOptions } from './analysis/analyze.js';
export { Forecaster, type ForecasterOptions } from './analysis/forecaster.js';
export { headline } from './analysis/headline.js';
export * from './fleet/index.js';
export * from './outlook/index.js';
export * from './scalability/index.js';
export { whatIf } from './what-if/what-if.js';
export { responseCurve, usersCurve, type ResponseCurve, type UsersCurve } from './what-if/curves.js';

export * from './laws/index.js';
export * from './lines/index.js';
export * from './markov/index.js';
export * from './networks/index.js';
export * from './paging/index.js';
export * from './queues/index.js';
export * from './simulation/index.js';
export * from './sizing/index.js';
