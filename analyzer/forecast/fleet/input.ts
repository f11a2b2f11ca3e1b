import type { Analysis } from '../../../shared/analysis.js';
import type { TodaysLoad } from '../../../shared/fleet.js';
import type { ThroughputPoint } from '../../../shared/outlook.js';
import type { StepValues } from '../../../shared/step-values.js';

export interface HostInput {
  name: string;
  analysis: Analysis;
  /** Requests per second in each step of the fleet's timeline. */
  throughputs: StepValues;
  /** 1 for a step that it reported only part of, which says nothing about its share. */
  partialSteps?: ArrayLike<number>;
}

export interface GroupInput {
  name: string;
  /** False when each host was analyzed against all of the front door's requests. True if left out. */
  countsRequests?: boolean;
  hosts: HostInput[];
  /** A longer record, which takes the place of the hosts' throughputs in the outlook. */
  dailyPeaks?: ThroughputPoint[];
}

export interface FrontDoor {
  throughputs: StepValues;
  /** Its mean over the range, where it reports response times. */
  responseSeconds?: number | null;
  dailyPeaks?: ThroughputPoint[];
}

export interface FleetInput {
  /** The end of the first step, in seconds since 1970. */
  start: number;
  stepSeconds: number;
  groups: GroupInput[];
  /** With a front door, the groups are the tiers of one system. */
  frontDoor?: FrontDoor;
}

export interface FleetOptions {
  /** `peak` if left out. The hosts' analyses should be of the same load. */
  today?: TodaysLoad;
  /** The span of the peak or of the latest load; one step if left out. */
  windowSeconds?: number;
  /** The share of its capacity that a replica may use. */
  safeShare?: number;
}

/** The options with their defaults, and the timeline. */
export interface FleetContext extends Required<FleetOptions> {
  start: number;
  stepSeconds: number;
  /** Up to and including the last step in which any host reported. */
  steps: number;
}
