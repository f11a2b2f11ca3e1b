// The series that node_exporter and an application would leave for a host whose demands are known.
import type { Samples } from './remote-write.js';

type Labels = Record<string, string>;
/** A figure for each time, in seconds since 1970. */
export type Curve = (time: number) => number;

export interface Scrapes {
  from: number;
  to: number;
  scrapeSeconds?: number;
  /** Scrapes fail at these times. */
  isDown?: (time: number) => boolean;
  /** The process starts again, and its counters with it. */
  restarts?: number[];
}

/** A day's rise and fall between a third of the peak and the peak, with a quicker swell on top. */
export function dailyLoad(peak: number, periodSeconds = 86_400): Curve {
  const wave = (time: number, cycles: number) => Math.cos((2 * Math.PI * cycles * time) / periodSeconds);
  return (time) => peak * (0.66 + 0.28 * wave(time, 1) + 0.06 * wave(time, 7));
}

/** One scrape target. Like Prometheus, it is scraped at an offset that follows from its labels. */
export function target(labels: Labels, { from, to, scrapeSeconds = 60, isDown, restarts = [] }: Scrapes) {
  const hash = [...JSON.stringify(labels)].reduce(
    (sum, letter) => (sum * 31 + letter.charCodeAt(0)) % 997,
    0,
  );
  const first = from + (scrapeSeconds * (hash + 1)) / 999;
  const all = Array.from(
    { length: Math.ceil((to - first) / scrapeSeconds) },
    (_, n) => first + n * scrapeSeconds,
  );
  const series = (metric: string, own: Labels, values: number[]): Samples => ({
    labels: { __name__: metric, ...labels, ...own },
    times: isDown ? all.filter((time) => !isDown(time)) : all,
    values: isDown ? values.filter((_, index) => !isDown(all[index])) : values,
  });
  return {
    gauge: (metric: string, own: Labels, value: number) =>
      series(
        metric,
        own,
        all.map(() => value),
      ),
    counter(metric: string, own: Labels, rate: Curve) {
      let total = 1e6;
      const values = all.map((time) => {
        const restart = restarts.find((at) => at > time - scrapeSeconds && at <= time);
        const seconds = restart ? time - restart : scrapeSeconds;
        return (total = (restart ? 0 : total) + seconds * rate(time - seconds / 2));
      });
      return series(metric, own, values);
    },
  };
}

export type Target = ReturnType<typeof target>;

/** `busy`, `iowait` and `steal` are in CPUs. */
export function cpuSeries(
  node: Target,
  cpus: number[],
  { busy, iowait = () => 0, steal = () => 0 }: Record<string, Curve>,
) {
  const part = (share: number) => (time: number) => share * busy(time);
  const idle = (time: number) => cpus.length - busy(time) - iowait(time) - steal(time);
  const modes = {
    user: part(0.7),
    nice: part(0.02),
    system: part(0.2),
    irq: part(0.01),
    softirq: part(0.07),
    iowait,
    steal,
    idle,
  };
  return cpus.flatMap((cpu) =>
    Object.entries(modes).map(([mode, rate]) =>
      node.counter(
        'node_cpu_seconds_total',
        { cpu: String(cpu), mode },
        (time) => Math.max(0, rate(time)) / cpus.length,
      ),
    ),
  );
}

export function diskSeries(node: Target, device: string, operations: Curve, serviceSeconds: number) {
  const counter = (name: string, each: number) =>
    node.counter(`node_disk_${name}_total`, { device }, (time) => each * operations(time));
  const busy = (time: number) => operations(time) * serviceSeconds;
  return [
    counter('reads_completed', 0.75),
    counter('writes_completed', 0.25),
    counter('read_bytes', 3072),
    counter('written_bytes', 1024),
    counter('io_time_seconds', serviceSeconds),
    // One server with a queue before it.
    node.counter(
      'node_disk_io_time_weighted_seconds_total',
      { device },
      (time) => busy(time) / (1 - busy(time)),
    ),
  ];
}

/** It receives a tenth of what it sends. */
export function linkSeries(
  node: Target,
  device: string,
  sentBytes: Curve,
  { megabits = 1000, duplex = 'full', peer = 2 } = {},
) {
  const counter = (name: string, share: number) =>
    node.counter(`node_network_${name}_total`, { device }, (time) => share * sentBytes(time));
  return [
    counter('transmit_bytes', 1),
    counter('receive_bytes', 0.1),
    counter('transmit_packets', 1 / 1000),
    counter('receive_packets', 1 / 2000),
    node.gauge('node_network_speed_bytes', { device }, megabits * 125_000),
    node.gauge('node_network_info', { device, duplex }, 1),
    node.gauge('node_network_iface_id', { device }, 2),
    node.gauge('node_network_iface_link', { device }, peer),
  ];
}

export interface KnownHost {
  name: string;
  load: Curve;
  cpuSeconds: number;
  cpus?: number;
  /** The share of the CPUs that is busy with no load. */
  background?: number;
  /** On the application's series. */
  labels?: Labels;
  nodeLabels?: Labels;
  /** The application's counter; null for none. */
  metric?: string | null;
  /** Adds disks, links and the like. */
  more?: (node: Target, load: Curve) => Samples[];
}

export function knownHost(host: KnownHost, scrapes: Scrapes) {
  const { name, load, cpuSeconds, cpus = 2, background = 0.05, metric = 'http_requests_total', more } = host;
  const node = target({ job: 'node', instance: `${name}:9100`, ...host.nodeLabels }, scrapes);
  const application = target({ job: 'web', instance: `${name}:8080`, ...host.labels }, scrapes);
  const busy = (time: number) => background * cpus + cpuSeconds * load(time);
  return [
    ...cpuSeries(node, [...Array(cpus).keys()], { busy }),
    ...(metric ? [application.counter(metric, {}, load)] : []),
    ...(more?.(node, load) ?? []),
  ];
}
