import type { Analysis } from '../../shared/analysis.js';
import type { Outlook } from '../../shared/outlook.js';
import type { CollectorStatus } from '../sampling/sample.js';
import type { ClassTotal, ResourceTotal } from './totals.js';

/** All that one scrape shows. */
export interface Snapshot {
  analysis: Analysis;
  outlook: Outlook;
  classTotals: [name: string, total: ClassTotal][];
  resourceTotals: [id: string, total: ResourceTotal][];
  collectors: CollectorStatus[];
  lastSampleAgeSeconds: number;
  build: { version: string; nodejs: string };
}
