export { closedBounds, type BoundPair, type Bounds, type BoundsRequest, type Range } from './bounds.js';
export {
  flowBalance,
  generalResponseSeconds,
  serviceSecondsFromQueueLength,
  type FlowBalance,
} from './measurements.js';
export { applyLaws, type LawsResult, type Quantities } from './operational-laws.js';
