import type { FleetOptions } from '../../analyzer/forecast/fleet/index.js';
import type { Capacities } from '../../shared/capacity.js';
import type { Matcher, Selector } from '../prometheus/promql.js';
import type { AskedTime } from '../prometheus/span.js';

export interface WorkloadsRequest extends FleetOptions, AskedTime {
  /** Found by the common names if left out. */
  completions?: Selector;
  /** All if empty, here and in `names`. */
  namespaces: readonly string[];
  names: readonly string[];
  /** On every series: they pick one cluster of several. */
  clusterMatchers: readonly Matcher[];
  classLabel?: string;
  capacities: Capacities;
  /** Found from the pods' CPU use if left out. */
  warmUpSeconds?: number;
}
