// Arithmetic on columns of equal length. The fits index typed arrays only here and in least-squares.ts.

export function ones(length: number): Float64Array {
  return new Float64Array(length).fill(1);
}

/** `combine` applied to the two columns' values, row by row. */
export function zipWith(
  left: Float64Array,
  right: ArrayLike<number>,
  combine: (left: number, right: number, row: number) => number,
): Float64Array {
  const combined = new Float64Array(left.length);
  for (let i = 0; i < left.length; i++) combined[i] = combine(left[i]!, right[i]!, i);
  return combined;
}

export function weightedDot(left: Float64Array, right: Float64Array, weights: Float64Array): number {
  let total = 0;
  for (let i = 0; i < weights.length; i++) total += weights[i]! * left[i]! * right[i]!;
  return total;
}
