import type { Analysis } from './analysis.js';
import type { HistoryPoint } from './history.js';
import type { Outlook } from './outlook.js';

/** One host, group or system, as the page shows it. */
export interface ReportView {
  name: string;
  analysis: Analysis;
  history: HistoryPoint[];
  outlook: Outlook | null;
}

export interface ReportTable {
  title: string;
  note?: string;
  columns: string[];
  rows: string[][];
}

/** All that a self-contained HTML report holds. */
export interface Report {
  title: string;
  /** The reader picks among them; the first opens. */
  views: ReportView[];
  /** Shown above the views: a fleet's hosts, groups and tiers. */
  tables?: ReportTable[];
}
