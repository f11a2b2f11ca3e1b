import { describe, expect, it } from 'vitest';
import { poolsOf } from '../../../agent/completions/formats/metric-pools.js';
import { ExpositionParser } from '../../../agent/completions/formats/prometheus.js';
import { pageSource } from './servers.js';

async function poolsOn(page: string, metric = 'jobs') {
  const { poll } = await pageSource({ metric });
  return (await poll('jobs 1', ...page.split('\n').map((line) => line.trim()))).resources;
}

const part = { holds: 'part' };

describe("the pools on an application's page", () => {
  it.each([
    [
      'HikariCP through Micrometer',
      `hikaricp_connections_max{pool="orders",} 10.0
       hikaricp_connections_active{pool="orders",} 3.0
       hikaricp_connections_usage_seconds_max{pool="orders",} 99.0
       hikaricp_connections_usage_seconds_count{pool="orders",} 400.0
       hikaricp_connections_usage_seconds_sum{pool="orders",} 8.0`,
    ],
    [
      "HikariCP's own tracker",
      `hikaricp_max_connections{pool="orders"} 10
       hikaricp_connection_usage_millis{pool="orders",quantile="0.5"} 19
       hikaricp_connection_usage_millis_count{pool="orders"} 400
       hikaricp_connection_usage_millis_sum{pool="orders"} 8000`,
    ],
    [
      'OpenTelemetry',
      `db_client_connection_max{db_client_connection_pool_name="orders"} 10
       db_client_connection_use_time_seconds_bucket{db_client_connection_pool_name="orders",le="+Inf"} 400
       db_client_connection_use_time_seconds_count{db_client_connection_pool_name="orders"} 400
       db_client_connection_use_time_seconds_sum{db_client_connection_pool_name="orders"} 8`,
    ],
    [
      'OpenTelemetry with dots and no unit',
      `{"db.client.connection.max","db.client.connection.pool.name"="orders"} 10
       {"db.client.connection.use_time_count","db.client.connection.pool.name"="orders"} 400
       {"db.client.connection.use_time_sum","db.client.connection.pool.name"="orders"} 8`,
    ],
    [
      'older OpenTelemetry, split by another label',
      `db_client_connections_max{pool_name="orders"} 10
       db_client_connections_use_time_milliseconds_count{pool_name="orders",status="ok"} 399
       db_client_connections_use_time_milliseconds_count{pool_name="orders",status="error"} 1
       db_client_connections_use_time_milliseconds_sum{pool_name="orders",status="ok"} 7000
       db_client_connections_use_time_milliseconds_sum{pool_name="orders",status="error"} 1000`,
    ],
    [
      'HikariCP and OpenTelemetry together',
      `db_client_connections_max{pool_name="orders"} 10
       db_client_connections_usage{pool_name="orders",state="used"} 3
       hikaricp_connections_max{pool="orders"} 10
       hikaricp_connections_usage_seconds_count{pool="orders"} 400
       hikaricp_connections_usage_seconds_sum{pool="orders"} 8`,
    ],
  ])('are timed by %s', async (_, page) => {
    expect(await poolsOn(page)).toEqual({
      'pool:orders': { servers: 10, busySeconds: 8, operations: 400, pool: expect.objectContaining(part) },
    });
  });

  it.each([
    [
      'pool:orders',
      'go_sql_max_open_connections{db_name="orders"} 10\ngo_sql_in_use_connections{db_name="orders"} 3',
    ],
    [
      'pool:a',
      'go_sql_stats_connections_max_open{db_name="a"} 10\ngo_sql_stats_connections_in_use{db_name="a"} 3',
    ],
    ['pool:jetty', 'jetty_threads_config_max 10.0\njetty_threads_busy 3.0'],
    [
      'pool:http',
      'tomcat_threads_config_max_threads{name="https-jsse-nio-1"} 10\ntomcat_threads_busy_threads{name="https-jsse-nio-1"} 3',
    ],
    [
      'pool:ajp',
      `tomcat_threadpool_maxthreads{port="1",protocol="ajp-nio"} 10
       tomcat_threadpool_currentthreadsbusy{port="1",protocol="ajp-nio"} 3`,
    ],
    [
      'pool:connections',
      `db_client_connection_max 10
       db_client_connection_count{db_client_connection_state="idle"} 5
       db_client_connection_count{db_client_connection_state="used"} 3`,
    ],
  ])('are sampled as %s', async (id, page) => {
    expect(await poolsOn(page)).toEqual({ [id]: { servers: 10, inUse: 3, pool: expect.anything() } });
  });

  it('have an unknown size when the page gives none', async () => {
    const page = 'db_client_connections_usage{state="idle"} 5\ndb_client_connections_usage{state="used"} 3';
    expect(await poolsOn(page)).toMatchObject({
      'pool:connections': { servers: 8, inUse: 3, pool: { isSizeUnknown: true } },
    });
  });

  it.each([
    'go_sql_max_open_connections{db_name="a"} 0\ngo_sql_in_use_connections{db_name="a"} 3',
    'tomcat_threads_config_max_threads{name="http-nio-1"} -1\ntomcat_threads_busy_threads{name="http-nio-1"} -1',
    'jetty_threads_config_max NaN\njetty_threads_busy{oops 3',
  ])('are none when there is no limit, or no sense, in %j', async (page) => {
    expect(await poolsOn(page)).toBeUndefined();
  });

  it("may share a metric with the requests' count", async () => {
    const page = `tomcat_threads_config_max_threads{name="http-nio-1"} 8
      tomcat_global_request_seconds_count{name="http-nio-1"} 5
      tomcat_global_request_seconds_sum{name="http-nio-1"} 2`;
    for (const metric of [
      'tomcat_global_request_seconds',
      '{__name__=~"tomcat_global_.*"}',
      'tomcat_global_request_seconds_count',
    ])
      expect(await poolsOn(page, metric)).toMatchObject({ 'pool:http': { busySeconds: 2, operations: 5 } });
  });

  it("tell Tomcat's connectors apart by port, and leave out the thread that serves our poll", () => {
    const lines = ['http-nio-8080', 'http-nio-127.0.0.1-8081'].flatMap((name) => [
      `tomcat_threads_config_max_threads{name="${name}"} 8`,
      `tomcat_threads_busy_threads{name="${name}"} 2`,
    ]);
    expect(poolsOf(new ExpositionParser().parse(lines).samples, 8081)).toMatchObject({
      'pool:http-8080': { inUse: 2 },
      'pool:http-8081': { inUse: 1 },
    });
  });
});
