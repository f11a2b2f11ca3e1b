import type { Analysis } from '../../shared/analysis.js';
import type { HistoryPoint } from '../../shared/history.js';
import type { Outlook } from '../../shared/outlook.js';
import type { WhatIfAnswer, WhatIfQuestion } from '../../shared/what-if.js';

/** A service to ask about, whether its data lies in files, in a history or with a running agent. */
export interface Subject {
  name: string;
  analysis(): Promise<Analysis>;
  whatIf(question: WhatIfQuestion): Promise<WhatIfAnswer>;
  /** Null for a record so short that nobody would expect a date. */
  outlook(safeShare: number | undefined): Promise<Outlook | null>;
  history(): Promise<HistoryPoint[]>;
}
