// Fleets with known answers. Each has a job or a metric of its own, so that one store holds them all.
import { varying } from '../../support/known-cluster.js';
import {
  cpuSeries,
  dailyLoad,
  diskSeries,
  knownHost,
  linkSeries,
  target,
  type Curve,
  type KnownHost,
  type Scrapes,
} from '../../support/known-hosts.js';

const HOUR = 3600;
export const DAY = 24 * HOUR;
export const NOW = Math.floor(Date.now() / 1000);
/** Past now, so that the hosts still report when the last test asks. */
const day = { from: NOW - DAY - HOUR, to: NOW + HOUR / 2 };

const times = (factor: number, load: Curve) => (time: number) => factor * load(time);
/** In the same phase whenever the tests run. */
const cycle =
  (peak: number, periodSeconds = DAY) =>
  (time: number) =>
    dailyLoad(peak, periodSeconds)(time - NOW + periodSeconds / 4);
const load = cycle(100);

function host(job: string, name: string, rest: Partial<KnownHost> = {}, scrapes: Partial<Scrapes> = {}) {
  return knownHost(
    { name, load, cpuSeconds: 0.01, ...rest, labels: { job, ...rest.labels } },
    { ...day, ...scrapes },
  );
}

/** Saturation at 190, 190 and 380 per second; shares of 0.3, 0.2 and 0.5 of a peak of 400. */
const shop = () => [
  ...host('shop', 'shop1', { load: times(1.2, load), nodeLabels: { zone: 'a' } }),
  ...host('shop', 'shop2', { load: times(0.8, load), nodeLabels: { zone: 'b' } }),
  ...host('shop', 'shop3', { load: times(2, load), cpus: 4, nodeLabels: { zone: 'b' } }),
];

function devices() {
  const node = target({ job: 'node', instance: 'virtual:9100' }, day);
  return [
    ...host('devices', 'storage', {
      more: (node) => [
        ...['sda', 'sda1', 'dm-0', 'md127'].flatMap((name) => diskSeries(node, name, times(4, load), 0.002)),
        ...['nvme0n1', 'nvme0n1p2', 'nvme0n10'].flatMap((name) => diskSeries(node, name, load, 0.0005)),
        ...diskSeries(node, 'sdb', () => 0, 0.001),
      ],
    }),
    ...host('devices', 'streamer', {
      more: (node) => [
        ...['eno1', 'bond0', 'bond0.12', 'br0', 'veth12ab', 'lo'].flatMap((name) =>
          linkSeries(node, name, times(1e6, load)),
        ),
        ...linkSeries(node, 'eno2', times(1e3, load), { megabits: 10, duplex: 'half' }),
        ...linkSeries(node, 'eno3', times(5e4, load), { megabits: -1 }),
        ...linkSeries(node, 'eno4', times(5e4, load), { megabits: 65_535 }),
      ],
    }),
    ...host('devices', 'thrifty').filter(({ labels }) => (labels.mode ?? 'idle') === 'idle'),
    ...host('devices', 'container', {
      more: (node) => linkSeries(node, 'eth0', times(2e4, load), { peer: 17 }),
    }),
    target({ job: 'devices', instance: 'virtual:8080' }, day).counter('http_requests_total', {}, load),
    ...cpuSeries(node, [0, 1, 4, 7], {
      busy: (time) => 0.2 + 0.02 * load(time),
      iowait: times(0.008, load),
      steal: () => 0.4,
    }),
  ];
}

export const AWKWARD = 'a.b|c"d\\e (*)';

function names() {
  const pair = (application: string, node: string, more?: KnownHost['more']) =>
    host('names', '', { labels: { instance: application }, nodeLabels: { instance: node }, more });
  const lone = (instance: string) =>
    target({ job: 'names', instance }, day).counter('http_requests_total', {}, load);
  return [
    ...pair('[2001:db8::1]:8080', '[2001:DB8:0::1]:9100'),
    ...pair('[2001:db8::2]:8080', '[2001:db8::2]:9100'),
    ...pair('short:8080', 'Short.example.com:9100'),
    ...pair('named:8080', '10.0.0.7:9100', (node) => [
      node.gauge('node_uname_info', { nodename: 'named' }, 1),
    ]),
    ...pair(`${AWKWARD}:8080`, `${AWKWARD}:9100`),
    ...host('names', 'twice'),
    ...host('names', 'twice', { metric: null, nodeLabels: { job: 'node-again' } }),
    ...host('names', 'double', { load: times(2, load), cpuSeconds: 0.005, metric: null }),
    ...['double:8081', 'double:8082', 'orphan:8080'].map(lone),
  ];
}

/** One host replaces another at noon of the range; one restarts, one is not scraped for a while, one stands by. */
function churn() {
  const swap = NOW - 12 * HOUR - 130;
  return [
    ...host('churn', 'old', {}, { to: swap }),
    ...host('churn', 'new', {}, { from: swap }),
    ...host('churn', 'restarting', {}, { restarts: [3, 7, 11, 15, 19].map((hours) => NOW - hours * HOUR) }),
    ...host('churn', 'patchy', {}, { isDown: (time) => time % (2 * HOUR) < 800 && time < NOW - HOUR }),
    ...host('churn', 'standby', { load: () => 0.1 }),
  ];
}

/** Every two hours a new pod, with a new address, takes over from one of two in the middle of a step. */
function rollouts() {
  const starts = Array.from(
    { length: 14 },
    (_, index) => 300 * Math.floor(day.from / 300) + 150 + index * 2 * HOUR,
  );
  const pod = (from: number, index: number) =>
    target(
      { job: 'rollouts', instance: `10.2.0.${index}:80`, node: 'worker2' },
      { from, to: Math.min(day.to, from + 2 * HOUR), scrapeSeconds: 15, restarts: [from] },
    );
  return [
    ...host('rollouts', 'worker2', { metric: null, nodeLabels: { instance: 'worker2' } }),
    ...starts
      .filter((from) => from < day.to)
      .map((from, index) => pod(from, index).counter('http_requests_total', {}, times(0.5, load))),
    target(
      { job: 'rollouts', instance: '10.2.1.1:80', node: 'worker2' },
      { ...day, scrapeSeconds: 15 },
    ).counter('http_requests_total', {}, times(0.5, load)),
  ];
}

/** A browse costs 4 ms and a checkout 30 ms. Each also waits 50 ms for something else. */
function classes() {
  const routes = { browse: load, checkout: cycle(20, 5 * HOUR) };
  const application = target({ job: 'classes', instance: 'mixed:8080' }, day);
  const busy = (time: number) => 0.1 + 0.004 * routes.browse(time) + 0.03 * routes.checkout(time);
  return [
    ...cpuSeries(target({ job: 'node', instance: 'mixed:9100' }, day), [0, 1], { busy }),
    ...Object.entries(routes).flatMap(([route, rate]) => [
      application.counter('request_duration_seconds_count', { route }, rate),
      application.counter('request_duration_seconds_sum', { route }, times(0.06, rate)),
    ]),
  ];
}

/** A request at the front visits the cache 5 times and the database 0.5 times; that saturates first, at 158 a second. */
const tiers = () => [
  target({ job: 'edge', instance: 'balancer:443' }, day).counter('edge_requests_total', {}, load),
  ...['front1', 'front2'].flatMap((name) => host('front', name, { load: times(0.5, load) })),
  target({ job: 'cache', instance: 'cache1:8080' }, day).gauge('up', {}, 1),
  ...host('cache', 'cache1', { load: times(5, load), cpuSeconds: 0.0005, metric: 'cache_commands_total' }),
  ...host('db', 'db1', {
    load: times(0.5, load),
    cpuSeconds: 0.024,
    metric: 'db_queries_total',
    nodeLabels: { role: 'db' },
  }),
];

/** The peak grows by 1 a second each day, is 150 now, and meets the saturation of 190 in 40 days. */
const growing: Curve = (time) => (load(time) * (150 + (time - NOW) / DAY)) / 100;

const oddities = () => [
  ...host('growing', 'grower', { load: growing }, { from: NOW - 30 * DAY, scrapeSeconds: 300 }),
  target({ job: 'gauge', instance: 'shop1:7000' }, day).counter('queue_length', {}, (time) =>
    Math.sin(time / 40),
  ),
  ...host(
    'young',
    'young1',
    { load: (time) => 70 + 40 * Math.sin((time - NOW) / 200) },
    { from: NOW - 600, scrapeSeconds: 15 },
  ),
  ...['ended1', 'ended2', 'ended3'].flatMap((name) =>
    host('ended', name, {}, { from: NOW - 4 * DAY, to: NOW - 3 * DAY }),
  ),
];

/** The same host, with its limits of 190 on the CPUs and 125 on a disk, as other exporters spell it. */
function exporters() {
  const busy = (time: number) => 0.05 + 0.005 * load(time);
  const idle = (time: number) => 1 - busy(time);
  const scraped = (instance: string) => target({ job: 'hosts', instance }, day);
  const [windows, otel, summed] = ['win1:9182', 'otel1:8889', 'otel2:8889'].map(scraped);
  const windowsModes = { user: times(0.6, busy), privileged: times(0.4, busy), dpc: times(0.2, busy), idle };
  const otelStates = { user: busy, wait: times(0.3, idle), idle: times(0.7, idle) };
  return [
    ...['win1', 'otel1', 'otel2'].map((name) =>
      target({ job: 'exporters', instance: `${name}:80` }, day).counter('http_requests_total', {}, load),
    ),
    ...[0, 1].flatMap((cpu) => [
      ...Object.entries(windowsModes).map(([mode, rate]) =>
        windows.counter('windows_cpu_time_total', { core: `0,${cpu}`, mode }, rate),
      ),
      ...Object.entries(otelStates).map(([state, rate]) =>
        otel.counter('system_cpu_time_seconds_total', { cpu: `cpu${cpu}`, state }, rate),
      ),
    ]),
    ...Object.entries(otelStates).map(([state, rate]) =>
      summed.counter('system_cpu_time_seconds_total', { state }, times(2, rate)),
    ),
    windows.counter(
      'windows_logical_disk_idle_seconds_total',
      { volume: 'C:' },
      (time) => 1 - 0.008 * load(time),
    ),
    ...['reads', 'writes'].map((name) =>
      windows.counter(`windows_logical_disk_${name}_total`, { volume: 'C:' }, load),
    ),
    windows.counter('windows_net_bytes_sent_total', { nic: 'Ethernet Adapter' }, times(1e5, load)),
    windows.gauge('windows_net_current_bandwidth_bytes', { nic: 'Ethernet Adapter' }, 1.25e8),
    otel.counter('system_disk_io_time_seconds_total', { device: 'sda' }, times(0.008, load)),
    ...['read', 'write'].map((direction) =>
      otel.counter('system_disk_operations_total', { device: 'sda', direction }, load),
    ),
    otel.counter(
      'system_network_io_bytes_total',
      { device: 'eth0', direction: 'transmit' },
      times(1e5, load),
    ),
  ];
}

/** Two servers' copies of one host; a disk counted on its path alone; a pool of 4 connections held for 25 ms. */
const traps = () => [
  ...['a', 'b'].flatMap((copy) =>
    host('traps', 'paired', { labels: { ha_replica: copy }, nodeLabels: { ha_replica: copy } }),
  ),
  ...host('traps', 'multipath', {
    more: (node) => [
      ...diskSeries(node, 'nvme0c0n1', load, 0.008),
      ...diskSeries(node, 'nvme0n1', () => 0, 0.008),
    ],
  }),
  ...host('traps', 'pooled'),
  ...[target({ job: 'traps', instance: 'pooled:8080' }, day)].flatMap((application) => [
    application.gauge('go_sql_max_open_connections', { db_name: 'orders' }, 4),
    varying(application, 'go_sql_in_use_connections', { db_name: 'orders' }, times(0.025, load)),
  ]),
  ...host('spares', 'spare', { load: () => 0.2 }),
  ...host('pods', 'worker1', { labels: { namespace: 'shop', pod: 'web-0' } }),
];

/** One agent with two services. A request to `api` holds one of 8 workers for 50 ms. */
const agent = () =>
  Object.entries({ api: 1, cache: 3 }).flatMap(([service, factor]) => {
    const own = target({ job: 'agents', instance: 'watched:10117', service }, day);
    const resource = (id: string, kind: string, servers: number, busy: Curve) => [
      own.counter('kneepoint_resource_busy_seconds_total', { resource: id, kind }, busy),
      own.gauge('kneepoint_resource_servers', { resource: id, kind }, servers),
    ];
    return [
      own.counter('kneepoint_completions_total', { class: 'default' }, times(factor, load)),
      ...resource('cpu', 'cpu', 8, (time) => 0.1 + 0.002 * load(time)),
      ...resource(`pool:${service}`, 'pool', 8, times(0.05, load)),
      own.gauge('kneepoint_resource_holds_request', { resource: `pool:${service}`, kind: 'pool' }, 1),
    ];
  });

/** Eighty days of the same growth, on a host that took another's place. */
const longRecord = () => [
  ...host(
    'lasting',
    'earlier',
    { load: growing },
    { from: NOW - 80 * DAY, to: NOW - 20 * DAY, scrapeSeconds: 600 },
  ),
  ...host('lasting', 'later', { load: growing }, { from: NOW - 20 * DAY, scrapeSeconds: 600 }),
];

export const allScenes = () =>
  [
    shop,
    devices,
    names,
    churn,
    rollouts,
    classes,
    tiers,
    oddities,
    exporters,
    traps,
    agent,
    longRecord,
  ].flatMap((scene) => scene());
