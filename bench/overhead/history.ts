import { openHistory } from '../../agent/history/history.js';
import { DAY_SECONDS } from '../../shared/units.js';
import { simulateHost, wave } from '../../test/support/simulated-host.js';

/** Fills a data directory with minutes up to now, of a one-thread service whose daily peak grows. */
export async function fillHistory(dataDir: string, days: number, demandSeconds = 0.005): Promise<void> {
  const history = await openHistory({ dataDir, retentionSeconds: days * DAY_SECONDS });
  const daily = wave(5, 25, DAY_SECONDS);
  const minutes = simulateHost({
    load: (elapsed) => daily(elapsed) * (1 + elapsed / (days * DAY_SECONDS)),
    resources: {
      cpu: { servers: 2, demand: demandSeconds, background: 0.05 },
      thread: { demand: demandSeconds },
      'disk:vda': { demand: 0.0002, visits: 0.5 },
      'network:eth0:rx': { demand: 0.00001, visits: 5 },
      'network:eth0:tx': { demand: 0.0003, visits: 30 },
    },
    seconds: days * DAY_SECONDS,
    stepSeconds: 60,
    startTime: Date.now() / 1000 - days * DAY_SECONDS,
    noise: 0.1,
  });
  for (const minute of minutes) {
    minute.resources.cpu!.serviceBusySeconds = minute.resources.thread!.busySeconds!;
    history.add(minute);
  }
  history.close();
}
