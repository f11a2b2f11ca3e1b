export type { Discipline, NetworkModel, Route } from '../../../shared/schemas/network.js';
export type { SolveOptions } from './options.js';
export type { NetworkClassResult, NetworkResult, StationFigures, StationResult } from './result.js';
export { solveNetwork } from './solve-network.js';
