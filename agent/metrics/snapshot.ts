import type { Analysis } from '../../shared/analysis.js';
import type { ResourceKind } from '../../shared/interval.js';
import type { Outlook } from '../../shared/outlook.js';
import type { Warning } from '../../shared/warning.js';
import type { CollectorStatus } from '../sampling/sample.js';

export interface ClassTotal {
  name: string;
  completions: number;
}

export interface ResourceTotal {
  id: string;
  kind: ResourceKind;
  /** Null while the capacity is unknown. */
  busySeconds: number | null;
  operations: number | null;
}

/** All that one scrape shows of one service. */
export interface Snapshot {
  /** Absent for the one unnamed service. */
  name?: string;
  /** Never changed once made, so that its text can be cached. */
  analysis: Analysis;
  /** Those of the agent and its sources, which are not among the analysis's own. */
  agentWarnings: Warning[];
  outlook: Outlook;
  classTotals: ClassTotal[];
  resourceTotals: ResourceTotal[];
  collectors: CollectorStatus[];
  lastSampleAgeSeconds: number;
}

export interface DaemonSnapshot {
  services: Snapshot[];
  /** Of no one service. */
  warnings: Warning[];
}
