import type { Analysis } from '../../shared/analysis.js';
import type { Interval } from '../../shared/interval.js';
import type { Outlook } from '../../shared/outlook.js';
import type { Settings } from '../config/settings.js';
import type { CountingPeriod } from '../history/counting-periods.js';
import type { Snapshot } from '../metrics/snapshot.js';

/** What a worker needs to read history by itself. */
export interface Past extends Pick<Settings, 'dataDir' | 'capacities'> {
  /** The minutes after `savedUntil`, some of which are not on disk yet. */
  recent: Interval[];
  savedUntil: number;
  /** When requests were counted as they are now. */
  comparable: CountingPeriod[];
}

/** What the routes ask of the daemon. Each is quick. */
export interface Answers {
  isReady(): boolean;
  analysis(): Analysis;
  outlook(): Outlook;
  snapshot(): Snapshot;
  past(): Past;
}
