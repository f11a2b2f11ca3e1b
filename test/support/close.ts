import { expect } from 'vitest';

/** Asserts a relative error, which `toBeCloseTo` cannot. */
export function expectClose(
  actual: number | null | undefined,
  expected: number,
  tolerance = 1e-10,
  label = '',
) {
  const message = `${label} ${actual} should be ${expected}`;
  expect(actual, message).toBeTypeOf('number');
  expect(Math.abs(actual! - expected), message).toBeLessThanOrEqual(tolerance * Math.abs(expected) + 1e-300);
}
