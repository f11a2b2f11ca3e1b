import { describe, expect, it } from 'vitest';
import { compareLines } from '../../../../analyzer/models/lines/index.js';
import { solveBirthDeath } from '../../../../analyzer/models/markov/index.js';
import { solveNetwork } from '../../../../analyzer/models/networks/index.js';
import { solvePaging } from '../../../../analyzer/models/paging/index.js';
import { solveQueue } from '../../../../analyzer/models/queues/index.js';
import {
  simulateNetwork,
  simulateQueue,
  type Measured,
} from '../../../../analyzer/models/simulation/index.js';

const RUN = { seed: 1, jobs: 120_000 };

/** Hundreds of figures are checked, so the 95% interval is doubled. It must also be tight enough to mean something. */
function expectInside(measured: Measured | null, exact: number | null, label = '') {
  const { estimate, high } = measured!;
  const message = `${label}: ${JSON.stringify(measured)} should hold ${exact}`;
  expect(Math.abs(estimate - exact!), message).toBeLessThanOrEqual(2 * (high - estimate) + 1e-9);
  expect(high - estimate, message).toBeLessThanOrEqual(0.2 * exact! + 1e-4);
}

const classes = [
  { name: 'urgent', arrivalRate: 0.3, serviceSeconds: 0.5 },
  { name: 'usual', arrivalRate: 0.2, serviceSeconds: 1 },
  { name: 'bulk', arrivalRate: 0.1, serviceSeconds: 3 },
];

describe('each queue formula lies in the simulated interval', () => {
  it.each<[string, object]>([
    ['M/M/1', {}],
    ['M/M/4', { arrivalRate: 3 }],
    ['M/M/inf', { arrivalRate: 20 }],
    ['M/M/2/6', { arrivalRate: 2.2 }],
    ['M/LN/3/3', { arrivalRate: 2, serviceCv: 2 }],
    ['M/M/2/10/10', { arrivalRate: 0.2 }],
    ['M/M/2/5/12', { arrivalRate: 0.2 }],
    ['M/M/2/LCFS', { arrivalRate: 1.3 }],
    ['M/M/2/LCFS-PR', { arrivalRate: 1.3 }],
    ['M/M/2/SIRO', { arrivalRate: 1.3 }],
    ['M/D/1', {}],
    ['M/U/1', {}],
    ['M/E3/1/LCFS', {}],
    ['M/H2/1', { serviceCv: 1.5 }],
    ['M/LN/1', { serviceCv: 0.8 }],
    ['M/G/1', { serviceCv: 1.3 }],
    ['M/G/1', { serviceSamples: [1, 1, 2, 8] }],
    ['M/H2/2/PS', { arrivalRate: 1.3, serviceCv: 2 }],
    ['M/D/1/4/PS', { arrivalRate: 1.1 }],
    ['M/E2/1/4/LCFS-PR', { arrivalRate: 1.1 }],
    ['M/D/1', { classes, arrivalRate: undefined }],
    ['M/D/1/PS', { classes, arrivalRate: undefined }],
    ['M/E2/1/priority', { classes, arrivalRate: undefined }],
    ['M/E2/1/priority-pr', { classes, arrivalRate: undefined }],
    [
      'M/M/2/priority',
      { classes: classes.map((each) => ({ ...each, serviceSeconds: 2.2 })), arrivalRate: undefined },
    ],
  ])('%s %j', (notation, changes) => {
    const queue = { notation, arrivalRate: 0.6, serviceSeconds: 1, ...changes };
    const [solved, simulated] = [solveQueue(queue), simulateQueue(queue, RUN)];
    expect(solved.exact).toBe(true);
    const fields =
      'utilization throughput jobs jobsVariance waitingJobs responseSeconds responseP95Seconds waitSeconds waitProbability lossProbability';
    for (const field of fields.split(' '))
      if (solved[field] !== null) expectInside(simulated[field], solved[field], field);
    solved.classes.forEach(({ name, responseSeconds }, index) =>
      expectInside(simulated.classes[index].responseSeconds, responseSeconds, name),
    );
    const { waitSeconds } = solved.percentiles[1];
    if (waitSeconds !== null) expectInside(simulated.percentiles[1].waitSeconds, waitSeconds, 'p95 wait');
  });

  it('G/G/m, within the error stated for it', () => {
    const queue = { notation: 'E4/H2/3', arrivalRate: 2.4, serviceSeconds: 1, serviceCv: 1.5 };
    const ratio = solveQueue(queue).responseSeconds! / simulateQueue(queue, RUN).responseSeconds!.estimate;
    expect(Math.abs(ratio - 1)).toBeLessThan(0.12);
  });

  it.each([
    ['random', 0, 7],
    ['shortest-queue', 1, 7],
    ['shortest-queue', 1, undefined],
  ] as const)('dispatch by %s', (dispatch, layout, capacity) => {
    const system = { arrivalRate: 1.6, serviceSeconds: 1, servers: 3, capacity };
    const simulated = simulateQueue({ notation: 'M/M/m', ...system, dispatch }, RUN);
    const solved = compareLines(system).layouts[layout];
    for (const field of ['throughput', 'waitSeconds', 'lossProbability'])
      expectInside(simulated[field], solved[field], field);
  });
});

describe('each kind of network lies in the simulated interval', () => {
  it.each<[string, any]>([
    [
      'Jackson',
      {
        classes: [{ name: 'job', arrivalRate: 1 }],
        stations: [
          { name: 'a', discipline: 'fcfs', serviceSeconds: 0.3 },
          { name: 'b', servers: 2, discipline: 'fcfs', serviceSeconds: 1 },
        ],
        routing: { start: { a: 0.8, b: 0.2 }, a: { b: 0.5, exit: 0.5 }, b: { a: 0.6, exit: 0.4 } },
      },
    ],
    [
      'Gordon-Newell with class switching',
      {
        classes: [{ name: 'x', population: 4 }, { name: 'y' }],
        stations: [
          { name: 'a', serviceSeconds: { x: 1, y: 3 } },
          { name: 'b', discipline: 'fcfs', serviceSeconds: 2 },
        ],
        routing: [
          { from: 'a', to: 'b' },
          { from: 'b', to: 'a', toClass: 'x', probability: 0.7 },
          { from: 'b', to: 'a', toClass: 'y', probability: 0.3 },
        ],
      },
    ],
    [
      'BCMP, with every kind of station',
      {
        classes: [
          { name: 'x', population: 3, thinkSeconds: 2 },
          { name: 'y', population: 4 },
        ],
        stations: [
          { name: 'a', distribution: 'D', servers: 2, demandSeconds: { x: 1, y: 2 } },
          { name: 'b', discipline: 'lcfs-pr', distribution: 'E2', demandSeconds: { x: 0.7, y: 0.3 } },
          { name: 'c', discipline: 'fcfs', serviceSeconds: 0.3, visits: { x: 0.5, y: 2.3 } },
          { name: 'd', kind: 'delay', distribution: 'U', demandSeconds: { x: 1, y: 2 } },
        ],
      },
    ],
    [
      'mixed and load-dependent',
      {
        classes: [
          { name: 'x', population: 5, thinkSeconds: 3 },
          { name: 'y', arrivalRate: 1 },
        ],
        stations: [
          { name: 'a', speeds: [1, 1.8, 2.4, 2], demandSeconds: { x: 0.8, y: 0.5 } },
          { name: 'b', servers: 3, discipline: 'fcfs', demandSeconds: 1 },
        ],
      },
    ],
  ])('%s', (_, model) => {
    const [solved, simulated] = [solveNetwork(model), simulateNetwork(model, { ...RUN, jobs: 60_000 })];
    const rows = ({ classes, stations }: any) => [
      ...classes,
      ...stations,
      ...stations.flatMap((station) => station.classes),
    ];
    rows(simulated).forEach((row, index) => {
      const isShareOfBusyTime = index >= solved.classes.length + solved.stations.length;
      for (const field of [
        'throughput',
        'responseSeconds',
        'jobs',
        ...(isShareOfBusyTime ? [] : ['utilization']),
      ]) {
        const exact = rows(solved)[index][field];
        if (field in row && exact !== null) expectInside(row[field], exact, `${row.name} ${field}`);
      }
    });
  });

  it('a birth-death chain, as a load-dependent station', () => {
    const speeds = [1, 3, 2.5];
    const model = {
      classes: [{ name: 'job', arrivalRate: 1.5 }],
      stations: [{ name: 'a', speeds, demandSeconds: 1 }],
    };
    expectInside(
      simulateNetwork(model, RUN).stations[0].jobs,
      solveBirthDeath({ birthRates: [1.5], deathRates: speeds }).jobs,
    );
  });

  it('paging, as a ring', () => {
    const stations = [
      { name: 'cpu', demandSeconds: 1 / 36 },
      { name: 'disk', demandSeconds: 0.04 },
    ];
    const simulated = simulateNetwork({ classes: [{ name: 'job', population: 6 }], stations }, RUN);
    expectInside(
      simulated.stations[0].utilization,
      solvePaging({ faultRate: 1, diskServiceSeconds: 0.04 }).points[5].cpuUtilization,
    );
  });
});

describe('policies with no formula of their own', () => {
  const queue = { arrivalRate: 0.6, serviceSeconds: 1 };

  it('round robin is FCFS with a long slice, and near sharing with a short one', () => {
    const response = (quantumSeconds: number) =>
      simulateQueue({ notation: 'M/D/1/RR', ...queue, quantumSeconds }, { jobs: 60_000 }).responseSeconds;
    expectInside(response(1), 1.75);
    expectInside(response(0.025), 2.5);
  });

  it('least work left is a central queue', () => {
    const system = { notation: 'M/M/3', arrivalRate: 2, serviceSeconds: 1 };
    expectInside(
      simulateQueue({ ...system, dispatch: 'least-work' }, RUN).waitSeconds,
      solveQueue(system).waitSeconds,
    );
  });

  it('taking turns gives each of two servers E2/M/1', () => {
    // The root of s = (2 rho / (2 rho + 1 - s))^2, at rho = 0.5.
    const root = (3 - Math.sqrt(5)) / 2;
    const simulated = simulateQueue(
      { notation: 'M/M/2', arrivalRate: 1, serviceSeconds: 1, dispatch: 'round-robin' },
      RUN,
    );
    expectInside(simulated.responseSeconds, 1 / (1 - root));
    expectInside(
      simulateQueue({ notation: 'E2/M/1', arrivalRate: 0.5, serviceSeconds: 1 }, RUN).responseSeconds,
      1 / (1 - root),
    );
  });

  it('dispatch by size gives each size an M/D/1 queue', () => {
    const simulated = simulateQueue(
      {
        notation: 'M/G/2',
        arrivalRate: 0.8,
        serviceSamples: [1, 1, 1, 3],
        dispatch: 'size',
        cutoffSeconds: [2],
      },
      RUN,
    );
    expectInside(simulated.waitSeconds, 0.75 * 0.75 + 0.25 * 2.25);
  });
});
