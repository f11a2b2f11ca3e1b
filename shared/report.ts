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
  /** The report's answer in one sentence, set large above the note. */
  headline?: string;
  note?: string;
  columns: string[];
  /** The indexes of the columns that align to the left. The first alone, if left out. */
  textColumns?: number[];
  rows: string[][];
  /** For each row, the name of the view that it opens, or null. */
  rowViews?: (string | null)[];
}

/** All that a self-contained HTML report holds. */
export interface Report {
  title: string;
  /** The reader picks among them; the first opens. */
  views: ReportView[];
  /** Shown above the views: a fleet's hosts, groups and tiers. */
  tables?: ReportTable[];
  /** Shown below the views: how the files were read. */
  appendix?: ReportTable;
}
