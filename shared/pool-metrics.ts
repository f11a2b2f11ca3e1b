import type { PoolFacts } from './interval.js';

/**
 * How a library reports its pools, in Prometheus's spelling. OpenTelemetry's names may also come with their
 * dots, so compare names and labels after `promName`.
 */
export interface PoolMetrics {
  facts: Required<Pick<PoolFacts, 'holds' | 'program' | 'setting'>>;
  /** The labels that may name the pool; see `poolName`. */
  nameLabels: readonly string[];
  /** A gauge of the most that it may reach. Zero or less means no limit, and so no pool. */
  size: string;
  /** A gauge of how many are held now. */
  inUse: string;
  /** If given, only those series of `inUse` count in which one of these labels is `used`. */
  stateLabels?: readonly string[];
  /** Histograms or summaries of how long one is held, each with its unit in seconds. A page has at most one. */
  holdTimes: Readonly<Record<string, number>>;
}

const HIKARI = { holds: 'part', program: 'HikariCP', setting: 'maximumPoolSize' } as const;
const DATABASE_CLIENT = {
  holds: 'part',
  program: 'database client',
  setting: 'maximum connections',
} as const;
const GO_SQL = { holds: 'part', program: 'database/sql', setting: 'SetMaxOpenConns' } as const;
const TOMCAT = { holds: 'request', program: 'tomcat', setting: 'maxThreads' } as const;

/** Where two entries report a pool of one name, the earlier holds. */
export const POOL_METRICS: readonly PoolMetrics[] = [
  // HikariCP's MicrometerMetricsTracker, as in Spring Boot.
  {
    facts: HIKARI,
    nameLabels: ['pool'],
    size: 'hikaricp_connections_max',
    inUse: 'hikaricp_connections_active',
    holdTimes: { hikaricp_connections_usage_seconds: 1 },
  },
  // HikariCP's PrometheusMetricsTracker.
  {
    facts: HIKARI,
    nameLabels: ['pool'],
    size: 'hikaricp_max_connections',
    inUse: 'hikaricp_active_connections',
    holdTimes: { hikaricp_connection_usage_millis: 1e-3 },
  },
  // OpenTelemetry's semantic conventions from 1.26, which still had the plural in its labels.
  // Some exporters add no unit to a name.
  {
    facts: DATABASE_CLIENT,
    nameLabels: ['db_client_connection_pool_name', 'db_client_connections_pool_name', 'pool_name'],
    size: 'db_client_connection_max',
    inUse: 'db_client_connection_count',
    stateLabels: ['db_client_connection_state', 'db_client_connections_state', 'state'],
    holdTimes: { db_client_connection_use_time_seconds: 1, db_client_connection_use_time: 1 },
  },
  // The same up to 1.25, in milliseconds.
  {
    facts: DATABASE_CLIENT,
    nameLabels: ['pool_name'],
    size: 'db_client_connections_max',
    inUse: 'db_client_connections_usage',
    stateLabels: ['state'],
    holdTimes: {
      db_client_connections_use_time_milliseconds: 1e-3,
      db_client_connections_use_time_seconds: 1,
      db_client_connections_use_time: 1e-3,
    },
  },
  // client_golang's NewDBStatsCollector. Go times the wait for a connection, but not its use.
  {
    facts: GO_SQL,
    nameLabels: ['db_name'],
    size: 'go_sql_max_open_connections',
    inUse: 'go_sql_in_use_connections',
    holdTimes: {},
  },
  // dlmiddlecote/sqlstats.
  {
    facts: GO_SQL,
    nameLabels: ['db_name'],
    size: 'go_sql_stats_connections_max_open',
    inUse: 'go_sql_stats_connections_in_use',
    holdTimes: {},
  },
  // Micrometer's TomcatMetrics. With virtual threads its gauges are -1.
  {
    facts: TOMCAT,
    nameLabels: ['name'],
    size: 'tomcat_threads_config_max_threads',
    inUse: 'tomcat_threads_busy_threads',
    holdTimes: { tomcat_global_request_seconds: 1 },
  },
  // The JMX exporter's example rules for Tomcat.
  {
    facts: TOMCAT,
    nameLabels: ['protocol', 'port'],
    size: 'tomcat_threadpool_maxthreads',
    inUse: 'tomcat_threadpool_currentthreadsbusy',
    holdTimes: {},
  },
  // Micrometer's JettyServerThreadPoolMetrics. Acceptors and selectors are always busy, and fit as background.
  {
    facts: { holds: 'request', program: 'jetty', setting: 'maxThreads' },
    nameLabels: [],
    size: 'jetty_threads_config_max',
    inUse: 'jetty_threads_busy',
    holdTimes: {},
  },
];

const MAX_NAME_LENGTH = 120;

export function promName(name: string): string {
  return name.replaceAll('.', '_');
}

/** The NAME in `pool:NAME`, from a series' labels. Tomcat's connector `http-nio-8080` is `http-8080`. */
export function poolName(
  { facts, nameLabels }: PoolMetrics,
  label: (name: string) => string | undefined,
): string {
  const name = nameLabels.map(label).filter(Boolean).join('-').slice(0, MAX_NAME_LENGTH);
  if (name === '') return facts.holds === 'request' ? facts.program : 'connections';
  return facts === TOMCAT ? name.replace(/^"?(http|ajp).*-(\d+)"?$/, '$1-$2') : name;
}

/** A pool's resource id. A connector that is alone of its protocol goes by the protocol: `pool:http`. */
export function poolId(name: string, allNames: readonly string[]): string {
  const protocol = /^(http|ajp)-\d+$/.exec(name)?.[1];
  const isAlone = protocol && allNames.every((other) => other === name || !other.startsWith(protocol));
  return `pool:${isAlone ? protocol : name}`;
}
