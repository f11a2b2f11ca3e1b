import type { Analysis, Estimate } from '../../../shared/analysis.js';
import type { Interval } from '../../../shared/interval.js';
import type { Settings } from '../../config/settings.js';
import type { CountingPeriod } from '../../history/counting-periods.js';
import type { CompareQuery, HistoryQuery, RangeQuery } from '../requests/parameters.js';

/** What a worker needs to read history by itself. */
export interface HistoryAccess extends Pick<Settings, 'dataDir' | 'capacities'> {
  /** The minutes after `savedUntil`, some of which are not on disk yet. */
  recent: Interval[];
  savedUntil: number;
  /** When requests were counted as they are now. */
  comparable: CountingPeriod[];
}

/** The current analysis, or the stretch of history to make one of. */
export type Basis = { analysis: Analysis } | { history: HistoryAccess; query: RangeQuery };

/** Bodies come unparsed and replies leave as bytes, so that the main thread does no work that grows with them. */
export type ApiJob =
  | { route: 'queue' | 'solve'; body: Uint8Array }
  | { route: 'analysis'; basis: Basis }
  | { route: 'what-if'; basis: Basis; question: Uint8Array | string }
  | { route: 'history'; history: HistoryAccess; query: HistoryQuery }
  | {
      route: 'outlook';
      history: HistoryAccess;
      saturation: Estimate | null;
      safeShare: number;
      time: number;
      bottleneckId?: string;
    }
  | { route: 'compare'; history: HistoryAccess; query: CompareQuery }
  | { route: 'openapi'; hasServices: boolean };
