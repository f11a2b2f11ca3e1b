/** One point of `/api/v1/history`: the span of `seconds` that ends at `time`. */
export interface HistoryPoint {
  time: number;
  seconds: number;
  throughput: number | null;
  /** The application's mean, where it reports one. */
  responseSeconds: number | null;
  /** By resource id. */
  utilization: Record<string, number | null>;
}
