import { expect, it } from 'vitest';
import { responseCurveOf, weigh } from '../../../../analyzer/forecast/limits/response-curve.js';
import { randomSource } from '../../../support/simulated-host.js';

/** Blocks at loads that rise from 100/s to 200/s. */
const blocksOf = (count, secondsAt, slowShareAt = () => 0): any[] =>
  Array.from({ length: count }, (_, index) => {
    const rise = index / (count - 1);
    const throughput = 100 + 100 * rise;
    const classThroughputs = new Map([['slow', throughput * slowShareAt(rise)]]);
    return { throughput, classThroughputs, responseSeconds: secondsAt(rise) };
  });

it('an overload, whose times the clients set, counts as six times the time at light load', () => {
  const curve = responseCurveOf(
    blocksOf(40, (rise) => (rise < 0.8 ? 0.01 : 5)),
    [],
  );
  expect(Math.max(...curve.seconds)).toBeCloseTo(0.06, 9);
});

it('a climb that the share of slow requests explains is taken out', () => {
  const slowShareAt = (rise) => 0.2 * rise ** 4;
  const blocks = blocksOf(40, (rise) => 0.01 + 0.1 * slowShareAt(rise), slowShareAt);
  const climbOf = ({ heavySeconds, lightSeconds }) => heavySeconds / lightSeconds;
  expect(climbOf(responseCurveOf(blocks, []))).toBeGreaterThan(2);
  expect(climbOf(responseCurveOf(blocks, ['slow']))).toBeCloseTo(1, 3);
});

it('a very long record does not make a slight climb certain, since no curve is the exact truth', () => {
  const { normal } = randomSource(1);
  const curve = responseCurveOf(
    blocksOf(600, (rise) => 0.01 + 0.0005 * (rise + normal())),
    [],
  );
  const waits = curve.throughputs.map((throughput) => (0.0005 * (throughput - 100)) / 100);
  const [flat, climbing] = weigh(
    curve,
    [0, 1].map((scale) => ({ waits, scale, prior: 0.5 })),
  );
  expect(climbing.probability).toBeGreaterThan(0.5);
  expect(flat.probability).toBeGreaterThan(0.05);
});
