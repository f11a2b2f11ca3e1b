import { sum, sumOf } from '../../../shared/arithmetic.js';
import { InputError } from '../../../shared/errors.js';
import { zip } from '../../../shared/lists.js';
import type { ClosedNetwork, ClosedSolution } from './closed-network.js';
import { convolution, convolutionSteps } from './convolution.js';
import { approximateMva, linearizerFits } from './linearizer.js';
import { meanValueAnalysis, mvaSteps } from './mva.js';
import type { SolveSettings } from './options.js';

export type ClosedMethod = 'mva' | 'convolution' | 'linearizer' | 'schweitzer';

const MAX_DISTRIBUTION_VALUES = 2_000_000;

export function solveClosed(
  network: ClosedNetwork,
  settings: SolveSettings,
): ClosedSolution & { method: ClosedMethod } {
  if (network.centers.length === 0) return { method: 'mva', ...withoutQueues(network) };
  const method = chooseMethod(network, settings);
  if (method === 'mva') return { method, ...meanValueAnalysis(network) };
  if (method === 'convolution') return { method, ...convolution(network, settings.distributions) };
  return { method, ...approximateMva(network, method) };
}

/** Chains that never meet in a line are solved one at a time, however many there are. */
function withoutQueues({ populations, delaySeconds }: ClosedNetwork): ClosedSolution {
  const alone = zip(populations, delaySeconds).map(([population, seconds]) =>
    meanValueAnalysis({ populations: [population], delaySeconds: [seconds], centers: [] }),
  );
  return {
    throughputs: alone.flatMap(({ throughputs }) => throughputs),
    centers: [],
    logConstant: sumOf(alone, ({ logConstant }) => logConstant),
  };
}

function chooseMethod(
  network: ClosedNetwork,
  { method, maxSteps, distributions, state }: SolveSettings,
): ClosedMethod {
  const needsExact = distributions || state !== undefined;
  if (method === 'linearizer' || method === 'schweitzer') {
    if (needsExact) throw new InputError(`method: ${method} finds means, not probabilities`);
    if (method === 'linearizer' && !linearizerFits(network)) tooLarge('for linearizer; use schweitzer');
    if (slowsDown(network)) throw new InputError(`method: ${method} does not hold for speeds that fall`);
    return method;
  }
  if (method === 'mva' && (distributions || network.centers.some(({ speeds }) => speeds.length > 1))) {
    throw new InputError(
      'method: mva loses its digits on distributions, servers and speeds; use convolution',
    );
  }
  if (distributions && sum(network.populations) * network.centers.length > MAX_DISTRIBUTION_VALUES) {
    tooLarge('to list its distributions');
  }
  if (method !== 'convolution' && !distributions && mvaSteps(network) <= maxSteps) return 'mva';
  if (method !== 'mva' && convolutionSteps(network, distributions) <= maxSteps) return 'convolution';
  if (method !== 'auto' || needsExact) tooLarge('to solve exactly');
  // Such a network can have two steady regimes, and a fixed point would report either as the mean.
  if (slowsDown(network))
    tooLarge('to solve exactly, and no approximation holds for speeds that fall; simulate it');
  return linearizerFits(network) ? 'linearizer' : 'schweitzer';
}

function slowsDown({ centers }: ClosedNetwork): boolean {
  return centers.some(({ speeds }) => speeds.some((speed, index) => speed < (speeds[index - 1] ?? 0)));
}

function tooLarge(purpose: string): never {
  throw new InputError(`classes: the network is too large ${purpose}`, 'too-large');
}
