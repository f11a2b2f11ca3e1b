import { z } from 'zod';
import { sumOf } from '../../shared/arithmetic.js';
import { InputError } from '../../shared/errors.js';
import { formatNumber } from '../../shared/format.js';
import { amount, count, probability } from '../../shared/schemas/quantities.js';
import { validate } from '../../shared/schemas/validate.js';
import { flowBalance, utilizationFromQueueLength } from './measurements.js';

/** Measurements are rounded, so a law may be off by this share before it counts as broken. */
const AGREEMENT = 0.02;

const quantitiesSchema = z
  .strictObject({
    periodSeconds: amount,
    completions: amount,
    /** Only checked against the completions: the laws need the two to balance. */
    arrivals: amount,
    /** Completions per second, of the whole system. */
    throughput: amount,
    /** In the system, thinking users aside. */
    jobs: amount,
    responseSeconds: amount,
    users: amount,
    thinkSeconds: amount,
    /** Of one resource, as are all below. */
    servers: count(1),
    visits: amount,
    resourceThroughput: amount,
    serviceSeconds: amount,
    demandSeconds: amount,
    utilization: probability,
    /** Mean jobs waiting. This and the next are not operational: they take the resource for M/M/1. */
    queueLength: amount,
    /** Mean jobs, the one in service included. */
    resourceJobs: amount,
  })
  .partial();

export type Quantities = z.input<typeof quantitiesSchema>;
type Name = keyof Quantities;

export interface LawsResult {
  /** Those given and those derived. */
  quantities: Quantities;
  derived: { quantity: Name; value: number; law: string }[];
}

/** The product on the left equals the product on the right. A pair of names stands for their sum. */
type Factor = Name | [Name, Name];
const LAWS: [law: string, left: Factor[], right: Factor[]][] = [
  ['throughput', ['completions'], ['throughput', 'periodSeconds']],
  ['utilization', ['utilization', 'servers'], ['resourceThroughput', 'serviceSeconds']],
  ['forced flow', ['resourceThroughput'], ['visits', 'throughput']],
  ['service demand', ['demandSeconds'], ['visits', 'serviceSeconds']],
  ['service demand', ['utilization', 'servers'], ['throughput', 'demandSeconds']],
  ['Little', ['jobs'], ['throughput', 'responseSeconds']],
  ['interactive response time', ['users'], ['throughput', ['responseSeconds', 'thinkSeconds']]],
];

/** Everything that follows from the given quantities by the operational laws (Denning and Buzen 1978), which assume no distribution. */
export function applyLaws(given: Quantities): LawsResult {
  const valid = validate(quantitiesSchema, given, '');
  const known: Quantities = { ...valid, servers: valid.servers ?? 1 };
  checkFlowBalance(known);
  const derived = fromQueueLength(known);
  for (const { quantity, value } of derived) known[quantity] = value;
  for (let before = -1; derived.length > before;) {
    before = derived.length;
    for (const [law, left, right] of LAWS) {
      const found = solveLaw(known, law, left, right);
      if (!found) continue;
      known[found.quantity] = found.value;
      derived.push({ ...found, law });
    }
  }
  if (known.utilization !== undefined && known.utilization > 1 + AGREEMENT) {
    throw new InputError(
      `utilization: these figures make it ${formatNumber(known.utilization)}, which is above 1`,
    );
  }
  return { quantities: known, derived };
}

function checkFlowBalance({ arrivals, completions }: Quantities): void {
  if (arrivals === undefined) return;
  if (completions === undefined)
    throw new InputError('completions: arrivals need them, to check the flow balance');
  if (flowBalance({ arrivals, completions }).balanced) return;
  throw new InputError(
    'arrivals, completions: they are too far apart for flow balance; measure a longer period',
  );
}

function fromQueueLength({
  queueLength,
  resourceJobs,
  utilization,
  servers,
}: Quantities): LawsResult['derived'] {
  const jobs = queueLength ?? resourceJobs;
  if (jobs === undefined) return [];
  if ([queueLength, resourceJobs, utilization].filter((given) => given !== undefined).length > 1) {
    throw new InputError('queueLength, resourceJobs, utilization: give only one of them');
  }
  if (servers !== 1) throw new InputError('servers: a queue length gives the utilization of one server only');
  const value = utilizationFromQueueLength(jobs, queueLength === undefined);
  return [{ quantity: 'utilization', value, law: 'M/M/1 queue length' }];
}

function solveLaw(
  known: Quantities,
  law: string,
  left: Factor[],
  right: Factor[],
): { quantity: Name; value: number } | null {
  const names = [left, right].flat(2);
  const [quantity, ...otherUnknowns] = names.filter((name) => known[name] === undefined);
  if (otherUnknowns.length > 0) return null;
  const valueOf = (factor: Factor): number => sumOf([factor].flat(), (name) => known[name] ?? 0);
  const product = (factors: Factor[]): number =>
    factors.reduce((total, factor) => total * valueOf(factor), 1);
  const refuse = (): never => {
    throw new InputError(`${names.join(', ')}: they contradict each other (${law} law)`);
  };
  if (!quantity) {
    return Math.abs(product(left) - product(right)) > AGREEMENT * product(left) ? refuse() : null;
  }

  const holdsIt = (factor: Factor): boolean => [factor].flat().includes(quantity);
  const [own, other] = left.some(holdsIt) ? [left, right] : [right, left];
  const factorValue = product(other) / product(own.filter((factor) => !holdsIt(factor)));
  if (Number.isNaN(factorValue)) return null;
  const value = factorValue - sumOf(own.filter(holdsIt), valueOf);
  return value === Infinity || value < -1e-12 * factorValue
    ? refuse()
    : { quantity, value: Math.max(0, value) };
}
