import type { FleetOptions } from '../../analyzer/forecast/fleet/index.js';
import type { Capacities } from '../../shared/capacity.js';
import type { TimeRange } from '../../shared/time-range.js';
import type { Matcher, Selector } from '../prometheus/promql.js';

/** Whose series describe a host's resources. */
export type Source = 'node' | 'kneepoint';

export interface TierRequest {
  name: string;
  /** The tier's own counter or, with no metric's name, the labels of its hosts. */
  selector: Selector;
}

export interface FleetRequest extends FleetOptions {
  /** The application's counter; with tiers, the front door's. */
  completions: Selector;
  tiers: readonly TierRequest[];
  /** Names the host in the application's series. */
  hostLabel: string;
  /** Names the host in node_exporter's or kneepoint's series. */
  nodeHostLabel: string;
  nodeMatchers: readonly Matcher[];
  sources: readonly Source[];
  groupLabels: readonly string[];
  classLabel?: string;
  capacities: Capacities;
  range: TimeRange;
  stepSeconds?: number;
  /** Seconds since 1970. */
  now: number;
}
