import type { Analysis, Estimate } from '../../../shared/analysis.js';
import type { Past } from '../answers.js';
import type { HistoryQuery, PastQuery } from '../parameters.js';

/** The current analysis, or where to make one of the past. */
export type Basis = { analysis: Analysis } | { past: Past; query: PastQuery };

/** Bodies come unparsed and replies leave as bytes, so that the main thread does no work that grows with them. */
export type ApiJob =
  | { route: 'queue' | 'solve'; body: Uint8Array }
  | { route: 'analysis'; basis: Basis }
  | { route: 'what-if'; basis: Basis; question: Uint8Array | string }
  | { route: 'history'; past: Past; query: HistoryQuery }
  | { route: 'outlook'; past: Past; saturation: Estimate | null; safeShare: number; time: number }
  | { route: 'openapi' };
