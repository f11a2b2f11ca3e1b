import type { Warning } from '../../../shared/warning.js';
import type { Bounds } from '../../laws/bounds.js';

/** The jobs that start in a class, from start to exit, whatever classes they switch to. */
export interface NetworkClassResult {
  name: string;
  throughput: number | null;
  /** Without think time. */
  responseSeconds: number | null;
  /** At the stations, so not thinking. */
  jobs: number | null;
}

export interface StationFigures {
  name: string;
  /** Of one server. With speeds, the share of time with a job. Null at a delay. */
  utilization: number | null;
  jobs: number | null;
  /** Visits per second. */
  throughput: number | null;
  /** Of one visit. */
  responseSeconds: number | null;
}

export interface StationResult extends StationFigures {
  /** Null at a delay. */
  servers: number | null;
  /** The work offered over the most it can keep up. From 1 on, open classes overload it. */
  load: number | null;
  /** `residenceSeconds` is the time here over all the visits of one completion. */
  classes: (StationFigures & { residenceSeconds: number | null })[];
  /** P(0, 1, 2... jobs), when asked for. */
  distribution?: number[];
}

/** When the network is not stable, only the loads and utilizations of its open classes are known. */
export interface NetworkResult {
  method: 'open' | 'mva' | 'convolution' | 'linearizer' | 'schweitzer';
  exact: boolean;
  stable: boolean;
  productForm: boolean;
  /** The station with the highest load. */
  bottleneck: string | null;
  overloaded: { station: string; load: number }[];
  classes: NetworkClassResult[];
  stations: StationResult[];
  /** G(N) of a closed network solved exactly; null too when a double cannot hold it. */
  normalizingConstant: number | null;
  /** ln G(N) */
  logNormalizingConstant: number | null;
  /** For one closed class, at stations without speeds. */
  bounds: Bounds | null;
  /** When a state was asked for. */
  stateProbability?: number | null;
  warnings: Warning[];
}
