import type { Analysis } from '../../shared/analysis.js';
import type { Outlook } from '../../shared/outlook.js';
import type { Warning } from '../../shared/warning.js';
import type { CollectorStatus } from '../sampling/sample.js';
import type { ClassTotal, ResourceTotal } from './totals.js';

/** All that one scrape shows. */
export interface Snapshot {
  /** Never changed once made, so that its text can be kept. */
  analysis: Analysis;
  /** Those of the agent and its sources, which are not among the analysis's own. */
  agentWarnings: Warning[];
  outlook: Outlook;
  classTotals: ClassTotal[];
  resourceTotals: ResourceTotal[];
  collectors: CollectorStatus[];
  lastSampleAgeSeconds: number;
  build: { version: string; nodejs: string };
}
