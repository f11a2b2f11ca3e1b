import fc from 'fast-check';
import { expect, it } from 'vitest';
import {
  leastSquares,
  nonNegativeLeastSquares,
  residualsOf,
} from '../../../../analyzer/forecast/estimation/least-squares.js';

const column = fc
  .array(fc.integer({ min: -20, max: 20 }), { minLength: 8, maxLength: 8 })
  .map((values) => Float64Array.from(values));
const weights = new Float64Array(8).fill(1);
const squares = (regression, coefficients) =>
  residualsOf(regression, coefficients).reduce((sum, r) => sum + r * r, 0);

it('the non-negative fit is the best of all subsets whose free fit is non-negative', () => {
  fc.assert(
    fc.property(fc.array(column, { minLength: 1, maxLength: 4 }), column, (columns, values) => {
      const regression = { columns, values, weights };
      let best = Infinity;
      for (let subset = 0; subset < 1 << columns.length; subset++) {
        const masked = columns.map((each, i) => each.map((value) => value * ((subset >> i) & 1)));
        const coefficients = leastSquares({ columns: masked, values, weights });
        if (coefficients.every((value) => value >= 0))
          best = Math.min(best, squares(regression, coefficients));
      }
      const found = nonNegativeLeastSquares(regression);
      expect(Math.min(...found)).toBeGreaterThanOrEqual(0);
      expect(squares(regression, found)).toBeCloseTo(best, 6);
    }),
    { numRuns: 500 },
  );
});
