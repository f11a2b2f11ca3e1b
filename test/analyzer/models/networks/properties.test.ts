import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { solveNetwork } from '../../../../analyzer/models/networks/index.js';
import { solveQueue } from '../../../../analyzer/models/queues/index.js';
import { sumOf } from '../../../../shared/arithmetic.js';
import { expectClose } from '../../../support/close.js';
import { enumerate } from './enumerate.js';
import { models, plainStation, steadyStation } from './random-models.js';

const holds = (arbitrary: fc.Arbitrary<any>, check: (model: any) => void, numRuns = 100) =>
  fc.assert(
    fc.property(arbitrary, (model) => void check(model)),
    { numRuns },
  );

describe('any network', () => {
  it('has the means of its product form, summed state by state', () => {
    holds(models({ closed: 2, open: 2, population: 3, stations: 3 }), (model) => {
      const { jobs } = enumerate(model);
      solveNetwork(model).stations.forEach((station, index) => expectClose(station.jobs, jobs[index], 1e-9));
    });
  });

  it('has the normalizing constant of that sum, by either method', () => {
    holds(
      models({ population: 3, stations: 3 }),
      (model) => {
        for (const method of ['auto', 'convolution'] as const) {
          expectClose(solveNetwork(model, { method }).normalizingConstant, enumerate(model).constant);
        }
      },
      50,
    );
  });

  it.each(['exact', 'linearizer'] as const)("keeps Little's law and its populations, by %s", (method) => {
    holds(models({ station: steadyStation, open: 2, population: 12 }), (model) => {
      const { classes, stations } = solveNetwork(model, { method });
      for (const station of stations)
        expectClose(station.jobs, station.throughput! * (station.responseSeconds ?? 0));
      model.classes.forEach(({ population, thinkSeconds }, index) => {
        const { throughput, responseSeconds } = classes[index];
        const jobs = sumOf(stations, (station) => station.classes[index].jobs!);
        expectClose(jobs, throughput! * responseSeconds!);
        if (population) expectClose(jobs + throughput! * thinkSeconds, population);
      });
    });
  });

  it('gets the same answer from mean value analysis and from convolution', () => {
    holds(models({ station: plainStation, open: 2, population: 15 }), (model) => {
      const [first, second] = (['mva', 'convolution'] as const).map((method) =>
        solveNetwork(model, { method }),
      );
      first.classes.forEach((each, index) =>
        expectClose(second.classes[index].responseSeconds, each.responseSeconds!),
      );
      first.stations.forEach((each, index) => expectClose(second.stations[index].jobs, each.jobs!));
    });
  });

  it('is unchanged when a class of hundreds of users is split in two', () => {
    holds(models({ closed: 1, open: 1, population: 300 }), (model) => {
      const [whole, ...open] = model.classes;
      const split = {
        classes: [{ ...whole, name: 'twin', population: 2 }, whole, ...open],
        stations: model.stations.map((each) => ({
          ...each,
          demandSeconds: { ...each.demandSeconds, twin: each.demandSeconds.c0 },
        })),
      };
      const joined = solveNetwork({
        ...model,
        classes: [{ ...whole, population: whole.population + 2 }, ...open],
      });
      solveNetwork(split).stations.forEach(({ jobs }, index) =>
        expectClose(jobs, joined.stations[index].jobs!),
      );
    });
  });

  it('is within 6% in throughput by Linearizer', () => {
    holds(
      models({ station: steadyStation, open: 1, population: 25 }),
      (model) => {
        const exact = solveNetwork(model).classes;
        solveNetwork(model, { method: 'linearizer' }).classes.forEach(({ throughput }, index) =>
          expectClose(throughput, exact[index].throughput!, 0.06),
        );
      },
      50,
    );
  });
});

describe('a closed network of one class', () => {
  const oneClass = models({ station: steadyStation, closed: 1, population: 60 });

  it('lies within its bounds', () => {
    holds(
      fc.oneof(oneClass, models({ station: plainStation, closed: 1, population: 20 })),
      (model) => {
        const { bounds, classes } = solveNetwork(model);
        for (const pair of [bounds!.asymptotic, bounds!.balanced ?? bounds!.asymptotic]) {
          for (const figure of ['throughput', 'responseSeconds']) {
            expect(classes[0][figure]).toBeGreaterThanOrEqual(pair[figure].low * (1 - 1e-12));
            expect(classes[0][figure]).toBeLessThanOrEqual(pair[figure].high * (1 + 1e-12));
          }
        }
      },
      300,
    );
  });

  it('never loses throughput to a faster server', () => {
    holds(oneClass, (model) => {
      const before = solveNetwork(model).classes[0].throughput!;
      model.stations.forEach((station, index) => {
        const stations = model.stations.with(index, {
          ...station,
          demandSeconds: station.demandSeconds.c0 / 1.5,
        });
        expect(solveNetwork({ ...model, stations }).classes[0].throughput).toBeGreaterThanOrEqual(
          before * (1 - 1e-12),
        );
      });
    });
  });

  it.each([
    [8, 70, 4, 10],
    [5000, 10_000, 1, 1],
    [3, 10_000, 0.01, 40],
  ])(
    'agrees with the finite-source queue at %d servers and %d users',
    (servers, population, serviceSeconds, thinkSeconds) => {
      const queue = solveQueue({
        notation: `M/M/${servers}/inf/${population}`,
        arrivalRate: 1 / thinkSeconds,
        serviceSeconds,
      });
      const { classes } = solveNetwork({
        classes: [{ name: 'job', population, thinkSeconds }],
        stations: [{ name: 'pool', servers, demandSeconds: serviceSeconds }],
      });
      expectClose(classes[0].responseSeconds, queue.responseSeconds!);
    },
  );
});

it('gives an open class beside thousands of servers the response that one more closed job would see', () => {
  const model = (population: number, stations: any[]) => ({
    classes: [
      { name: 'closed', population, thinkSeconds: 1 },
      { name: 'open', arrivalRate: 1400 },
    ],
    stations,
  });
  const stations = [{ name: 'pool', servers: 2000, demandSeconds: 1 }];
  const seenFromOutside = solveNetwork(model(1199, stations)).classes[1].responseSeconds!;
  expect(seenFromOutside).toBeGreaterThan(1.005);
  expectClose(solveNetwork(model(1200, stations)).classes[0].responseSeconds, seenFromOutside, 1e-9);

  const bystander = {
    ...model(1, stations),
    classes: [
      { name: 'closed', population: 1, thinkSeconds: 1 },
      { name: 'open', arrivalRate: 1980 },
    ],
  };
  const { responseSeconds } = solveQueue({ notation: 'M/M/2000', arrivalRate: 1980, serviceSeconds: 1 });
  expectClose(solveNetwork(bystander).classes[0].responseSeconds, responseSeconds!, 1e-9);
});
