import { InputError, quote } from '../../shared/errors.js';
import { formatSeconds } from '../../shared/format.js';

const MAX_POINTS = 1000;
/** The first points also pay for loading and compiling. */
const PACE_KNOWN_SECONDS = 2;
const DEFAULT_STEPS = 10;
/** A range of counts this short is taken one at a time. */
const SHORT_RANGE = 30;
/** A value this near the end of a range is that end. */
const ROUNDING_STEPS = 1e-9;

export interface Parameter<Input> {
  parse(text: string): number;
  isCount: boolean;
  apply(input: Input, value: number): Input;
}

export interface Sweep<Input> {
  name: string;
  values: number[];
  apply: Parameter<Input>['apply'];
}

/** `NAME=A,B,C`, `NAME=FROM..TO` or `NAME=FROM..TO:STEP`. */
export function parseSweep<Input>(
  text: string,
  parameterNamed: (name: string) => Parameter<Input>,
): Sweep<Input> {
  const split = text.lastIndexOf('=');
  if (split < 1) throw new InputError(`--sweep: ${quote(text)} is not NAME=FROM..TO[:STEP] or NAME=A,B,C`);
  const name = text.slice(0, split).trim();
  const parameter = parameterNamed(name);
  const values: number[] = [];
  for (const part of text.slice(split + 1).split(',')) {
    values.push(...(part.includes('..') ? range(part, parameter) : [parameter.parse(part)]));
    checkLength(values.length);
  }
  return { name, values, apply: parameter.apply };
}

function range<Input>(text: string, { parse, isCount }: Parameter<Input>): number[] {
  const [, fromText, toText, stepText] = /^([^:]*?)\.\.([^:.][^:]*)(?::([^:]*))?$/.exec(text) ?? [];
  if (fromText === undefined || toText === undefined)
    throw new InputError(`--sweep: ${quote(text)} is not FROM..TO[:STEP]`);
  const [from, to] = [parse(fromText), parse(toText)];
  const span = Math.abs(to - from);
  if (span === 0) return [from];
  const hasStep = stepText !== undefined;
  const isShort = isCount && span <= SHORT_RANGE;
  const step = hasStep ? parse(stepText) : isShort ? 1 : span / DEFAULT_STEPS;
  if (!(step > 0)) throw new InputError('--sweep: the step must be above 0');
  const length = Math.floor(span / step + ROUNDING_STEPS) + 1;
  checkLength(length);
  return Array.from({ length }, (_, index) => {
    const value = from + Math.sign(to - from) * index * step;
    if (index > 0 && Math.abs(value - to) < ROUNDING_STEPS * step) return to;
    // Three steps of 0.1 should read 0.3.
    return isCount && !hasStep ? Math.round(value) : Number(value.toPrecision(14));
  });
}

function checkLength(points: number): void {
  if (!(points <= MAX_POINTS))
    throw new InputError(`--sweep: the limit is ${MAX_POINTS} values`, 'too-large');
}

/**
 * Each point is within its model's own limits, but a thousand slow ones take hours. So a sweep is refused as soon
 * as its pace shows that it would take too long.
 */
export function checkPace(elapsedSeconds: number, doneRatio: number, maxSeconds: number): void {
  const expectedSeconds = elapsedSeconds / doneRatio;
  if (elapsedSeconds < PACE_KNOWN_SECONDS || doneRatio === 0 || expectedSeconds <= maxSeconds) return;
  throw new InputError(
    `--sweep: these values would take about ${formatSeconds(expectedSeconds)}, and the limit is ${formatSeconds(maxSeconds)}; give fewer, or a longer --max-sweep-time`,
    'too-large',
  );
}
