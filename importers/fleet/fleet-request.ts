import type { FleetOptions } from '../../analyzer/forecast/fleet/index.js';
import type { Capacities } from '../../shared/capacity.js';
import type { Matcher, Selector } from '../prometheus/promql.js';
import type { AskedTime } from '../prometheus/span.js';
import type { Source } from './resources/exporters.js';

export interface TierRequest {
  name: string;
  /** The tier's own counter or, with no metric's name, the labels of its hosts. */
  selector: Selector;
}

export interface FleetRequest extends FleetOptions, AskedTime {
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
  /** Charges pods to their nodes, where otherwise they are refused. */
  acceptsPods?: boolean;
}
