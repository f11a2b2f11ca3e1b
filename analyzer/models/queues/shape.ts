import { sumOf } from '../../../shared/arithmetic.js';
import { InputError, quote } from '../../../shared/errors.js';
import { mean } from '../../../shared/statistics.js';

/** A distribution of times, apart from its mean. Erlang is `gamma`; `general` has only two moments. */
export type Shape =
  | {
      kind:
        'exponential' | 'deterministic' | 'uniform' | 'gamma' | 'hyperexponential' | 'lognormal' | 'general';
      cv: number;
    }
  | { kind: 'empirical'; cv: number; /** Scaled to a mean of 1. */ values: readonly number[] };

export interface ShapeRequest {
  /** The field that holds the symbol, for messages. */
  place: string;
  /** How the names of the fields `cv` and `samples` start, such as `service`. */
  prefix: string;
  cv?: number;
  samples?: readonly number[];
}

const WIDEST_UNIFORM_CV = 1 / Math.sqrt(3);

const SYMBOLS: [RegExp, Exclude<Shape['kind'], 'empirical'>][] = [
  [/^(m|exp|exponential)$/, 'exponential'],
  [/^(d|deterministic|constant)$/, 'deterministic'],
  [/^(u|uniform)$/, 'uniform'],
  [/^(e|erlang)[-_]?[1-9]\d{0,5}$/, 'gamma'],
  [/^(h_?2?|hyperexponential)$/, 'hyperexponential'],
  [/^(ln|lognormal)$/, 'lognormal'],
  [/^(g|gi|general|empirical)$/, 'general'],
];

const FIXED_CVS: Partial<Record<Shape['kind'], number>> = { exponential: 1, deterministic: 0 };

export function parseShape(symbol: string, { place, prefix, cv, samples }: ShapeRequest): Shape {
  const text = symbol.trim().toLowerCase();
  const kind = SYMBOLS.find(([pattern]) => pattern.test(text))?.[1];
  if (!kind) {
    throw new InputError(
      `${place}: ${quote(symbol)} is not a distribution: use M, D, U, E2, E3..., H2, LN or G`,
    );
  }
  const refuse = (cause: string): never => {
    throw new InputError(`${prefix}Cv: ${quote(symbol)} ${cause}`);
  };
  if (samples) {
    if (kind !== 'general') throw new InputError(`${prefix}Samples: they go with G, not ${quote(symbol)}`);
    return cv === undefined ? empiricalShape(samples) : refuse('takes its variation from the samples');
  }

  const fixedCv = kind === 'gamma' ? Number(/\d+/.exec(text)) ** -0.5 : FIXED_CVS[kind];
  if (fixedCv !== undefined) {
    if (cv !== undefined && Math.abs(cv - fixedCv) > 0.005) {
      refuse(`always has a coefficient of variation of ${Number(fixedCv.toFixed(3))}; use G for another`);
    }
    return { kind: fixedCv === 1 ? 'exponential' : kind, cv: fixedCv };
  }
  if (kind === 'uniform') {
    if (cv !== undefined && cv > WIDEST_UNIFORM_CV) refuse('cannot vary by more than 0.577');
    return { kind, cv: cv ?? WIDEST_UNIFORM_CV };
  }
  if (cv === undefined) return refuse('needs a coefficient of variation (standard deviation over mean)');
  if (kind === 'hyperexponential' && cv < 1) refuse('needs a coefficient of variation of 1 or more');
  return { kind: cv === 0 ? 'deterministic' : kind, cv };
}

function empiricalShape(samples: readonly number[]): Shape {
  const meanSeconds = mean(samples);
  const values = samples.map((sample) => sample / meanSeconds);
  return {
    kind: 'empirical',
    values,
    cv: Math.sqrt(sumOf(values, (value) => (value - 1) ** 2) / values.length),
  };
}

/** The chance of the rarer, longer phase of a hyperexponential whose two phases carry half the mean each. */
export function longPhaseProbability(cv: number): number {
  return (1 - Math.sqrt((cv ** 2 - 1) / (cv ** 2 + 1))) / 2;
}

/** E[T^3] at a mean of 1, or null when the shape does not fix it. */
export function thirdMoment(shape: Shape): number | null {
  const variance = shape.cv ** 2;
  switch (shape.kind) {
    case 'general':
      return null;
    case 'empirical':
      return sumOf(shape.values, (value) => value ** 3) / shape.values.length;
    case 'uniform':
      return 1 + 3 * variance;
    case 'lognormal':
      return (1 + variance) ** 3;
    case 'hyperexponential':
      return 3 * variance * (1 + variance);
    default:
      return (1 + variance) * (1 + 2 * variance);
  }
}
