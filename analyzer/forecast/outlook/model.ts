import { clamp } from '../../../shared/arithmetic.js';

/** A lasting change in the past: of the level (`shift`), or of the rate of growth (`bend`). */
export interface Change {
  kind: 'shift' | 'bend';
  /** Days from now. */
  offset: number;
  /** How long a shift took, around that day; none unless given. */
  days?: number;
}

export type Shape = 'flat' | 'linear' | 'compound';

/** The logarithm of the peak, less its level today, is the shape's term plus one term for each change. */
export interface Model {
  shape: Shape;
  changes: readonly Change[];
}

/** A falling line never reaches zero, where it would have no logarithm. */
const MIN_LINEAR_SHARE = 1e-3;

/** The shape holds since the last bend. */
function shapeOffset({ changes }: Model, offset: number): number {
  return changes.reduce(
    (since, bend) => (bend.kind === 'bend' ? Math.max(since, bend.offset) : since),
    offset,
  );
}

function changeTerm({ kind, offset: middle, days }: Change, offset: number): number {
  if (kind === 'bend') return Math.min(0, offset - middle);
  return days ? clamp(0.5 + (middle - offset) / days, 0, 1) : Number(offset < middle);
}

export function parameterCount({ shape, changes }: Model): number {
  return changes.length + (shape === 'flat' ? 0 : 1);
}

/** `parameters` has each change's size and then, unless flat, today's growth a day as a share of the peak. */
export function valueAt(model: Model, parameters: readonly number[], offset: number): number {
  let value = 0;
  model.changes.forEach((change, index) => (value += parameters[index]! * changeTerm(change, offset)));
  if (model.shape === 'flat') return value;
  const growth = parameters.at(-1)! * shapeOffset(model, offset);
  return value + (model.shape === 'compound' ? growth : Math.log(Math.max(MIN_LINEAR_SHARE, 1 + growth)));
}

/** The derivative of valueAt by one parameter. */
export function slopeAt(model: Model, parameters: readonly number[], index: number, offset: number): number {
  const change = model.changes[index];
  if (change) return changeTerm(change, offset);
  const days = shapeOffset(model, offset);
  return model.shape === 'compound' ? days : days / Math.max(MIN_LINEAR_SHARE, 1 + parameters[index]! * days);
}
