import { describe, expect, it } from 'vitest';
import { solveNetwork } from '../../../../analyzer/models/networks/index.js';
import { expectClose } from '../../../support/close.js';

const ring = (population: number) => ({
  classes: [{ name: 'job', population }],
  stations: [
    { name: 'a', serviceSeconds: 2 },
    { name: 'b', serviceSeconds: 3 },
  ],
  routing: { a: { b: 1 }, b: { a: 1 } },
});
const feedback = (routing: any, arrivalRate = 1): any => ({
  classes: [{ name: 'job', arrivalRate }],
  stations: [
    { name: 'cpu', serviceSeconds: 0.1 },
    { name: 'disk', serviceSeconds: 0.2 },
  ],
  routing,
});
const loop = { cpu: { disk: 0.75, exit: 0.25 }, disk: { cpu: 1 } };

describe('state probabilities', () => {
  it('are 2^n1 x 3^n2 / (3^(N+1) - 2^(N+1)) in a ring with service times 2 and 3', () => {
    const constant = 3 ** 7 - 2 ** 7;
    for (let a = 0; a <= 6; a++) {
      const result = solveNetwork(ring(6), { state: { a, b: 6 - a }, distributions: true });
      expectClose(result.normalizingConstant, constant);
      expectClose(result.stateProbability, (2 ** a * 3 ** (6 - a)) / constant);
      expectClose(result.stations[0].distribution![a], result.stateProbability!);
    }
  });

  it('keep their logarithm where the constant overflows', () => {
    const result = solveNetwork(ring(10_000), { state: { a: 0, b: 10_000 } });
    expect(result.normalizingConstant).toBeNull();
    expectClose(result.logNormalizingConstant, 10_001 * Math.log(3));
    expectClose(result.stateProbability, 1 / 3, 1e-8);
  });

  it('add up to 1 over the states of two classes, with those left over thinking', () => {
    const model = {
      classes: [
        { name: 'x', population: 2, thinkSeconds: 1 },
        { name: 'y', population: 1, thinkSeconds: 3 },
      ],
      stations: [{ name: 'cpu', servers: 2, demandSeconds: { x: 0.5, y: 2 } }],
    };
    const each = [0, 1, 2].flatMap((x) =>
      [0, 1].map((y) => solveNetwork(model, { state: { cpu: { x, y } } }).stateProbability!),
    );
    expectClose(
      each.reduce((a, b) => a + b),
      1,
    );
  });

  it('are a product over the stations of an open network', () => {
    expectClose(
      solveNetwork(feedback(loop), { state: { cpu: 1, disk: 2 } }).stateProbability,
      0.6 * 0.4 * 0.4 * 0.6 ** 2,
    );
  });
});

describe('routing', () => {
  it.each([
    ['a map', loop],
    ['a map for each class', { job: { start: { cpu: 1 }, ...loop } }],
    [
      'a list',
      [
        { from: 'cpu', to: 'disk', probability: 0.75 },
        { from: 'cpu', to: 'exit', probability: 0.25 },
        { from: 'disk', to: 'cpu' },
      ],
    ],
  ])('gives the visits of a Jackson network, written as %s', (_, routing) => {
    const { stations, classes, bottleneck } = solveNetwork(feedback(routing));
    expectClose(stations[0].throughput, 4);
    expectClose(stations[1].throughput, 3);
    expectClose(classes[0].responseSeconds, 0.4 / 0.6 + 0.6 / 0.4);
    expect(bottleneck).toBe('disk');
  });

  it('follows a job into another class, and reports each station by the class there', () => {
    const { classes, stations } = solveNetwork({
      classes: [{ name: 'first', arrivalRate: 2 }, { name: 'retry' }],
      stations: [{ name: 'cpu', serviceSeconds: { first: 0.1, retry: 0.3 } }],
      routing: [
        { class: 'first', from: 'cpu', to: 'cpu', toClass: 'retry', probability: 0.5 },
        { class: 'first', from: 'cpu', to: 'exit', probability: 0.5 },
        { class: 'retry', from: 'cpu', to: 'exit' },
      ],
    });
    expect(classes.map(({ name }) => name)).toEqual(['first']);
    expectClose(classes[0].responseSeconds, 0.5);
    expectClose(stations[0].classes[1].jobs, 0.6);
    expectClose(stations[0].classes[1].throughput, 1);
  });
});

describe('the answer', () => {
  it('says which station is overloaded and by how much', () => {
    const result = solveNetwork(feedback(loop, 2));
    expect(result).toMatchObject({ stable: false, bottleneck: 'disk', overloaded: [{ station: 'disk' }] });
    expectClose(result.overloaded[0].load, 1.2);
    expect(result.stations[1]).toMatchObject({ utilization: 1, jobs: null });
    expect(result.classes[0].responseSeconds).toBeNull();
  });

  it("does not call a closed class's station idle when another station is overloaded", () => {
    const { stations } = solveNetwork({
      classes: [
        { name: 'web', arrivalRate: 2 },
        { name: 'batch', population: 3 },
      ],
      stations: [
        { name: 'cpu', demandSeconds: { web: 1 } },
        { name: 'disk', demandSeconds: { web: 0.1, batch: 1 } },
      ],
    });
    expect(stations).toMatchObject([
      { utilization: 1 },
      { utilization: null, classes: [{ utilization: 0.2 }, { utilization: null }] },
    ]);
  });

  it('has no balanced bounds without product form', () => {
    // Two jobs in step keep both stations busy: 1 a second, where the balanced bounds allow only 2/3.
    const station = { discipline: 'fcfs', distribution: 'D', demandSeconds: 1 } as const;
    const { bounds } = solveNetwork({
      classes: [{ name: 'job', population: 2 }],
      stations: ['a', 'b'].map((name) => ({ name, ...station })),
    });
    expect(bounds).toMatchObject({ asymptotic: { throughput: { high: 1 } }, balanced: null });
  });

  it.each([
    [{ discipline: 'fcfs', demandSeconds: { x: 1, y: 1 } }, true],
    [{ discipline: 'fcfs', demandSeconds: { x: 1, y: 2 } }, false],
    [{ discipline: 'fcfs', distribution: 'D', demandSeconds: 1 }, false],
    [{ discipline: 'priority', demandSeconds: 1 }, false],
    [{ discipline: 'lcfs-pr', serviceCv: 3, demandSeconds: { x: 1, y: 2 } }, true],
    [{ kind: 'delay', distribution: 'D', demandSeconds: { x: 1, y: 2 } }, true],
  ])('knows whether %j has product form', (station: any, productForm) => {
    const classes = [
      { name: 'x', population: 2 },
      { name: 'y', population: 2 },
    ];
    const result = solveNetwork({ classes, stations: [{ name: 'cpu', ...station }] });
    expect(result).toMatchObject({ productForm, exact: productForm });
    expect(result.warnings.map(({ code }) => code)).toEqual(productForm ? [] : ['not-product-form']);
  });

  const large = (classCount: number, extra = {}): any => ({
    classes: Array.from({ length: classCount }, (_, index) => ({
      name: `c${index}`,
      population: 500,
      thinkSeconds: 1 + index,
    })),
    stations: [
      { name: 'cpu', demandSeconds: 0.02, ...extra },
      { name: 'disk', demandSeconds: 0.001 },
    ],
  });

  it('is approximate, and says so, when exact work would be too large', () => {
    const result = solveNetwork(large(8, { servers: 16 }));
    expect(result).toMatchObject({
      method: 'linearizer',
      exact: false,
      warnings: [{ code: 'network-approximate' }],
    });
    expectClose(result.stations[0].load, 1, 0.005);
  });

  it('is refused where only an exact one would do', () => {
    const tooLarge = expect.objectContaining({ code: 'too-large' });
    expect(() => solveNetwork(large(8), { method: 'exact' })).toThrow(tooLarge);
    expect(() => solveNetwork(large(8, { speeds: [1, 2, 1] }))).toThrow(tooLarge);
  });

  it('covers classes with no jobs, and names that objects already have', () => {
    const { classes } = solveNetwork({
      classes: [
        { name: 'constructor', population: 0 },
        { name: 'toString', arrivalRate: 0 },
      ],
      stations: [
        { name: 'a', demandSeconds: 2 },
        { name: 'b', demandSeconds: { toString: 1 } },
      ],
    });
    expect(classes).toMatchObject([
      { throughput: 0, responseSeconds: null },
      { throughput: 0, responseSeconds: 3 },
    ]);
  });
});

describe('a wrong model', () => {
  const one = (station: object, jobClass: object = { population: 1 }): any => ({
    classes: [{ name: 'job', ...jobClass }],
    stations: [{ name: 'cpu', ...station }],
  });

  it.each([
    [one({ demandSeconds: { jbo: 1 } }), 'stations[0].demandSeconds: there is no class "jbo"'],
    [one({ demandSeconds: { job: -1 } }), 'stations[0].demandSeconds.job: must not be negative'],
    [one({ demandSeconds: NaN }), 'stations[0].demandSeconds: must be a number'],
    [one({}), 'stations[0]: "cpu" needs demandSeconds or serviceSeconds'],
    [one({ demandSeconds: 0 }), 'classes[0]: "job" has no demand'],
    [one({ demandSeconds: 1, visits: 2 }), 'stations[0].visits'],
    [one({ demandSeconds: 1, servers: 2, speeds: [1, 2] }), 'stations[0].servers'],
    [one({ demandSeconds: 1, servers: 1.5 }), 'stations[0].servers: must be a whole number'],
    [one({ demandSeconds: 1 }, {}), 'needs a population or an arrivalRate'],
    [one({ demandSeconds: 1 }, { population: 1, arrivalRate: 1 }), 'not both'],
    [one({ demandSeconds: 1 }, { population: 1e9 }), 'classes[0].population: is past the limit'],
    [feedback({ cpu: { disk: 0.7, exit: 0.2 }, disk: { cpu: 1 } }), 'from "cpu" add up to 0.9, not 1'],
    [feedback({ cpu: { disk: 1 }, disk: { cpu: 1 } }), 'never reaches "exit"'],
    [feedback({ cpu: { disk: 0.5, exit: 0.5 }, disk: { disk: 1 } }), 'at "disk" never reaches "exit"'],
    [feedback({ disk: loop.disk, cpu: loop.cpu }), 'add a route from "start"'],
    [feedback({ cpu: { disk: 1 } }), 'at "disk" has no route onward'],
    [feedback({ cpu: { dsik: 1 } }), 'routing.cpu.dsik: there is no station "dsik"'],
    [feedback([{ from: 'cpu', to: 'exit', toClass: 'job' }]), 'routing[0].toClass'],
    [feedback({ cpu: { exit: 1.5 } }), 'routing.cpu.exit: must be at most 1'],
  ])('is refused with its field named (%#)', (model, message) => {
    expect(() => solveNetwork(model)).toThrow(message);
  });

  it('is refused when __proto__ is a name or a key, which would otherwise be dropped', () => {
    const key = '__proto__';
    expect(() => solveNetwork(one({ name: key, demandSeconds: 1 }))).toThrow('name: is a reserved word');
    expect(() => solveNetwork(one({ demandSeconds: { job: 1, [key]: 2 } }))).toThrow(
      'stations[0].demandSeconds: must be',
    );
    expect(() => solveNetwork(feedback({ ...loop, [key]: { cpu: 1 } }))).toThrow('routing: must be');
    expect(() => solveNetwork(feedback(loop), { state: { [key]: 2 } })).toThrow('state.__proto__');
  });
});
