import type { Address } from '../system/addresses.js';
import type { HostProcess } from '../system/processes.js';
import type { ServerProcess } from '../system/server-process.js';

/** One kind of server. docs/reference/servers.md describes each. */
export interface ServerProgram {
  name: string;
  /** What a discovered one is called, where distributions differ. */
  serviceNameOf?(master: HostProcess): string;
  /** By its name, title or command line. Its descendants are not asked. */
  isMaster(candidate: HostProcess): boolean;
  /** It may have a pool, so that the pool collector has reason to read its configuration. */
  hasPools?: boolean;
  describe(server: ServerProcess): ServerDescription;
  /** What lets it be counted, when its configuration offers no way. */
  countingStep: string;
}

export interface ServerDescription {
  /** Where its configuration says that it takes requests. */
  addresses: Address[];
  pools?: WorkerPool[];
  /** Its statistics, best first. */
  statistics?: StatisticsEndpoint[];
  logs?: AccessLog[];
}

export interface WorkerPool {
  /** Follows `pool:` in the resource's id. */
  name: string;
  /** The server's own word for the size. */
  setting: string;
  /** The most that its configuration allows; null when that cannot be read. */
  size: number | null;
  /** Its workers or threads now. */
  seen: number;
  /** It never grows or shrinks, so `seen` is its size too. */
  isFixed?: boolean;
  /** Its workers are taken to serve one request at a time, though nothing that we could read says so. */
  isAssumed?: boolean;
  /** The processes that a larger pool has more of. Empty for the threads of one process. */
  workers: HostProcess[];
  /** Where each of them is more than one of the pool's servers. */
  threadsPerWorker?: number;
  addresses: Address[];
  /**
   * `one-request`: a connection holds a worker and closes with its response.
   * `holds-worker`: it holds a worker between requests too. `shared`: an idle one holds none.
   */
  connections: 'one-request' | 'holds-worker' | 'shared';
}

/** A status page or a statistics command. */
export interface StatisticsEndpoint {
  /** Of the URL that `--completions` takes. */
  scheme: string;
  address: Address;
  /** With its query. */
  path?: string;
  metric?: string;
  /** For people. */
  label: string;
  /** It counts one of several pools. */
  isPartial?: boolean;
}

export interface AccessLog {
  /** As the server sees it. A `*` in the file's name stands for the date. */
  path: string;
  /** The unit of the duration in each line; absent when there is none. `auto` needs no telling. */
  durationUnit?: 'auto' | 'ms' | 'us';
  /** Lines reach the file in bursts. */
  isBuffered?: boolean;
  /** It takes all that the server prints, and we cannot tell whether that includes requests. */
  isGeneralOutput?: boolean;
}
