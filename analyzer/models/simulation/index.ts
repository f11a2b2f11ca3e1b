export type { Measured } from './batch-means.js';
export type { DispatchPolicy } from './dispatch.js';
export type { SimulatedQueue } from './queue-plan.js';
export type { RunSummary, SimulationOptions } from './run.js';
export { simulateNetwork, type NetworkSimulation, type SimulatedStation } from './simulate-network.js';
export { simulateQueue, type QueueSimulation } from './simulate-queue.js';
export {
  TraceReplay,
  type ReplayedJob,
  type TraceJob,
  type TraceOptions,
  type TraceResult,
} from './trace.js';
