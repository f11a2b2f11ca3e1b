import { itemAt } from '../../../shared/lists.js';
import type { Discipline } from '../../../shared/schemas/network.js';
import type { Shape } from '../queues/shape.js';
import type { Routing } from './routing.js';

export interface Station {
  name: string;
  /** Its place in the model, and in every list by station. */
  index: number;
  /** Infinity at a delay. */
  servers: number;
  /** Only at a load-dependent station. */
  speeds?: readonly number[];
  discipline: Discipline;
  quantumSeconds?: number;
  service: Shape;
  /** Per visit, by class; undefined where the model gives none. */
  serviceSeconds: (number | undefined)[];
}

export interface Visit {
  station: Station;
  jobClass: number;
  /** The mean number per completion. */
  count: number;
  serviceSeconds: number;
}

/** The jobs that start in one class, whatever classes they switch to on their way. */
export interface Chain {
  name: string;
  jobClass: number;
  /** Null in an open chain. */
  population: number | null;
  arrivalRate: number;
  thinkSeconds: number;
  visits: Visit[];
  /** By station. */
  demands: number[];
  /** Where its jobs go, when the model has routing. */
  routing?: Routing;
}

export interface Network {
  classNames: string[];
  stations: Station[];
  chains: Chain[];
}

export function demandOf({ count, serviceSeconds }: Visit): number {
  return count * serviceSeconds;
}

export function demandAt({ demands }: Chain, { index }: Station): number {
  return itemAt(demands, index);
}

/** The rate at which a station works with 1, 2, 3... jobs; the last holds from there on. Not for a delay. */
export function speedsOf({ speeds, servers }: Station): readonly number[] {
  return speeds ?? Array.from({ length: servers }, (_, index) => index + 1);
}

export function speedWith(speeds: readonly number[], jobs: number): number {
  return itemAt(speeds, Math.min(jobs, speeds.length) - 1);
}
