import { itemAt } from '../../../shared/lists.js';
import { longPhaseProbability, type Shape } from '../queues/shape.js';
import type { Random } from './random.js';

/** Draws a time whose mean is 1. */
export type Variate = () => number;

export function variateOf(shape: Shape, random: Random): Variate {
  switch (shape.kind) {
    case 'deterministic':
      return () => 1;
    case 'exponential':
      return () => -Math.log(random());
    case 'uniform': {
      const width = shape.cv * Math.sqrt(12);
      return () => 1 + width * (random() - 0.5);
    }
    case 'hyperexponential': {
      const long = longPhaseProbability(shape.cv);
      return () => -Math.log(random()) / (2 * (random() < long ? long : 1 - long));
    }
    case 'lognormal': {
      const variance = Math.log1p(shape.cv ** 2);
      const deviation = Math.sqrt(variance);
      return () => Math.exp(deviation * normal(random) - variance / 2);
    }
    case 'empirical': {
      const { values } = shape;
      return () => itemAt(values, Math.floor(random() * values.length));
    }
    // A gamma distribution can have any variation, so it stands in for G.
    case 'general':
    case 'gamma': {
      const phases = Math.min(1e12, shape.cv ** -2);
      return () => gamma(phases, random) / phases;
    }
  }
}

/** Box and Muller (1958). */
export function normal(random: Random): number {
  return Math.sqrt(-2 * Math.log(random())) * Math.cos(2 * Math.PI * random());
}

/** By the rejection method of Marsaglia and Tsang (2000), whose cost does not grow with the phases. */
function gamma(phases: number, random: Random): number {
  if (phases < 1) return gamma(phases + 1, random) * random() ** (1 / phases);
  const centre = phases - 1 / 3;
  for (;;) {
    const deviate = normal(random);
    const cube = (1 + deviate / Math.sqrt(9 * centre)) ** 3;
    if (cube > 0 && Math.log(random()) < deviate ** 2 / 2 + centre * (1 - cube + Math.log(cube))) {
      return centre * cube;
    }
  }
}
