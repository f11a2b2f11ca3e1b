/** docs/reference/api.md states these. */
export const LIMITS = {
  bodyBytes: 1_000_000,
  connections: 512,
  /** To send a whole request. */
  requestSeconds: 30,
  /** Longer than the usual scrape interval, so that a scraper keeps its connection. */
  idleConnectionSeconds: 125,
  waitingJobs: 64,
  jobSeconds: 20,
  /** For the highest bcrypt cost that a web config may have. */
  passwordSeconds: 300,
  workerHeapMegabytes: 512,
  idleWorkerSeconds: 15,
  historyPoints: 50_000,
};
