import type { Analysis, Bottleneck, Estimate } from './analysis.js';
import type { Warning } from './warning.js';

export interface NamedAnalysis extends Analysis {
  name: string;
}

/** What gives out first when services whose loads move together all grow by the same factor. */
export interface JointLimit {
  services: string[];
  /** The multiple of today's loads at which that happens. */
  loadFactor: Estimate;
  /** The service whose limit it is; of a shared resource, the one that uses the most. */
  service: string;
  bottleneck: Bottleneck;
  /** A device of the host, which more than one of them loads. */
  isShared: boolean;
  /** One of them has no forecast, or only an upper bound, so it may come sooner. */
  isUpperBound: boolean;
  /** The same in words. */
  summary: string;
}

/** The answer for a host of several services. */
export interface ServicesReport {
  /** Least headroom first, and those with no forecast last. */
  services: NamedAnalysis[];
  together: JointLimit[];
  /** Those that belong to no one service. */
  warnings: Warning[];
}
