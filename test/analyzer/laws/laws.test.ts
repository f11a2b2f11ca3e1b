import { describe, expect, it } from 'vitest';
import {
  applyLaws,
  closedBounds,
  flowBalance,
  generalResponseSeconds,
  serviceSecondsFromQueueLength,
} from '../../../analyzer/laws/index.js';
import { solveQueue } from '../../../analyzer/models/queues/index.js';
import { expectClose } from '../../support/close.js';

describe('the operational laws', () => {
  it('lead from counts to a service time', () => {
    const { quantities } = applyLaws({
      completions: 9000,
      periodSeconds: 3600,
      utilization: 0.42,
      visits: 23,
    });
    expect(quantities).toMatchObject({ throughput: 2.5, resourceThroughput: 57.5 });
    expectClose(quantities.demandSeconds, 0.168);
    expectClose(quantities.serviceSeconds, 0.168 / 23);
  });

  it('give any one quantity from all the others', () => {
    const all = {
      throughput: 200,
      users: 500,
      thinkSeconds: 2,
      responseSeconds: 0.5,
      jobs: 100,
      visits: 3,
      resourceThroughput: 600,
      serviceSeconds: 0.004,
      demandSeconds: 0.012,
      utilization: 0.6,
    };
    for (const [name, value] of Object.entries(all)) {
      const { derived } = applyLaws({ ...all, servers: 4, [name]: undefined });
      expect(derived.map(({ quantity }) => quantity)).toEqual([name]);
      expectClose(derived[0].value, value);
    }
  });

  it.each([
    [{ throughput: 10, responseSeconds: 1, jobs: 20 }, 'contradict'],
    [{ throughput: 10, users: 5, thinkSeconds: 2 }, 'contradict'],
    [{ throughput: 10, demandSeconds: 1 }, 'above 1'],
    [{ arrivals: 200, completions: 100 }, 'flow balance'],
    [{ throughput: -1 }, 'throughput: must not be negative'],
  ])('refuse %j', (given, message) => expect(() => applyLaws(given)).toThrow(message));

  it('sum response times over visits', () => {
    expect(
      generalResponseSeconds([
        { visits: 3, responseSeconds: 2 },
        { visits: 0.5, responseSeconds: 4 },
      ]),
    ).toBe(8);
  });

  it('tell whether the flow balances', () => {
    expect(flowBalance({ arrivals: 100, completions: 99 })).toEqual({ balanced: true, imbalance: 0.01 });
    expect(flowBalance({ arrivals: 50, completions: 100 })).toEqual({ balanced: false, imbalance: -0.5 });
  });

  it('recover a service time from a queue length, with or without the job in service', () => {
    const { jobs, waitingJobs } = solveQueue({ notation: 'M/M/1', arrivalRate: 30, serviceSeconds: 0.011 });
    expectClose(serviceSecondsFromQueueLength({ queueLength: waitingJobs!, throughput: 30 }), 0.011);
    expectClose(
      serviceSecondsFromQueueLength({ queueLength: jobs!, throughput: 30, includesJobInService: true }),
      0.011,
    );
    expectClose(
      applyLaws({ queueLength: waitingJobs!, resourceThroughput: 30 }).quantities.serviceSeconds,
      0.011,
    );
    expect(serviceSecondsFromQueueLength({ queueLength: 0, throughput: 30 })).toBe(0);
  });
});

describe('bounds', () => {
  const stations = [0.168, 0.132, 0.128, 0.046].map((demandSeconds) => ({ demandSeconds }));

  it('put the knee where the asymptotes cross, and the least response at the sum of the demands', () => {
    const bounds = closedBounds({ stations, population: 5, thinkSeconds: 2 });
    expectClose(bounds.kneePopulation, 2.474 / 0.168);
    expectClose(bounds.saturationThroughput, 1 / 0.168);
    expectClose(bounds.asymptotic.responseSeconds.low, 0.474);
    expectClose(bounds.asymptotic.responseSeconds.high, 5 * 0.474);
  });

  it('meet on a balanced network', () => {
    const { balanced } = closedBounds({
      stations: [{ demandSeconds: 1 }, { demandSeconds: 1 }],
      population: 4,
    });
    expect(balanced!.throughput).toEqual({ low: 0.8, high: 0.8 });
  });
});
