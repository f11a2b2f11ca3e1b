import type { Analysis } from '../../shared/analysis.js';
import type { Outlook } from '../../shared/outlook.js';
import type { Snapshot } from '../metrics/snapshot.js';
import type { HistoryAccess } from './worker/jobs.js';

/** What the routes ask of the daemon. Each is quick. */
export interface AgentQueries {
  isReady(): boolean;
  analysis(): Analysis;
  outlook(): Outlook;
  snapshot(): Snapshot;
  historyAccess(): HistoryAccess;
}
