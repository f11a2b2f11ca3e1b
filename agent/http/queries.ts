import type { Analysis } from '../../shared/analysis.js';
import type { Outlook } from '../../shared/outlook.js';
import type { ServicesReport } from '../../shared/services.js';
import type { DaemonSnapshot } from '../metrics/snapshot.js';
import type { HistoryAccess } from './worker/jobs.js';

export interface ServiceQueries {
  analysis(): Analysis;
  outlook(): Outlook;
  historyAccess(): HistoryAccess;
}

/** What the routes ask of the daemon. Each is quick. */
export interface DaemonQueries {
  isReady(): boolean;
  /** Whether its services have names, as with `services:` or `--discover`. */
  isNamed(): boolean;
  /** The name may be left out when there is only one. An unknown one is an InputError. */
  service(name?: string): ServiceQueries;
  report(): ServicesReport;
  snapshot(): DaemonSnapshot;
}
