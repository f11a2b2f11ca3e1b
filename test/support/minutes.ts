import type { Interval, ResourceUsage } from '../../shared/interval.js';
import { seededRandom } from './traffic.js';

/**
 * Intervals of a host with 20 resources (CPU, thread, quota, 8 disks, an I/O quota, 4 links both ways) and
 * 3 classes. Every resource is active and every figure noisy, which is the hardest case for compression.
 */
export function* busyHost(options: { from: number; to: number; stepSeconds?: number }): Generator<Interval> {
  const { from, to, stepSeconds = 60 } = options;
  const random = seededRandom(7);
  for (let tick = from + stepSeconds; tick <= to; tick += stepSeconds) {
    const seconds = stepSeconds + random.uniform(-0.002, 0.002);
    const requests = seconds * 400 * (1.5 + Math.sin((2 * Math.PI * tick) / 86_400));
    const about = (perRequest: number) => requests * perRequest * Math.exp(0.05 * random.normal());
    const count = (perRequest: number) => Math.round(about(perRequest));
    const traffic = (size: number) => ({ operations: count(size), bytes: count(size * 1400) });
    const resources: Record<string, ResourceUsage> = {
      cpu: {
        kind: 'cpu',
        servers: 8,
        busySeconds: 0.2 * seconds + about(0.004),
        serviceBusySeconds: about(0.003),
        stolenSeconds: about(0.00001),
        threadsPerCore: 2,
      },
      thread: {
        kind: 'thread',
        label: `worker-${random.pick([1, 2, 3, 4])}`,
        servers: 1,
        busySeconds: about(0.0004),
        poolThreads: 4,
        poolBusySeconds: about(0.0015),
      },
      'cpu-quota': { kind: 'cpu-quota', servers: 7.5, busySeconds: about(0.003) },
      'io-quota:nvme0n1': {
        kind: 'io-quota',
        label: 'wbps',
        servers: 1,
        busySeconds: about(0.0002),
        ...traffic(1),
      },
    };
    for (let disk = 0; disk < 8; disk++) {
      const usage = { busySeconds: about(0.0001), inFlightSeconds: about(0.0003), ...traffic(disk + 1) };
      resources[`disk:nvme${disk}n1`] = { kind: 'disk', servers: 1, ...usage };
    }
    for (let link = 0; link < 8; link++) {
      const id = `network:eth${link >> 1}:${link % 2 ? 'tx' : 'rx'}`;
      resources[id] = { kind: 'network', servers: 1, busySeconds: about(0.00005), ...traffic(link + 2) };
    }
    yield {
      time: tick + random.uniform(0, 0.003),
      seconds,
      completions: { browse: count(0.7), search: count(0.2), checkout: count(0.1) },
      responses: { count: count(1), sumSeconds: about(0.02) },
      resources,
      signals: {
        contextSwitches: count(12),
        quotaPeriods: Math.round(10 * seconds),
        throttledPeriods: count(0.001),
        swappedPages: count(0.001),
        majorFaults: count(0.002),
        cpuStallSeconds: about(0.00002),
        ioStallSeconds: about(0.00001),
        memoryStallSeconds: about(0.000001),
      },
    };
  }
}
