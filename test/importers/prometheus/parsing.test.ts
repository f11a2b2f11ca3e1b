import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Matrix } from '../../../importers/prometheus/matrix.js';
import { oneOf, parseSelector, selectorText } from '../../../importers/prometheus/promql.js';
import { InputError } from '../../../shared/errors.js';

describe('a selector', () => {
  it.each([
    [' up ', 'up'],
    [`a:b_total{ code !~ '5..', path=\`\\d"\`, }`, 'a:b_total{code!~"5..",path="\\\\d\\""}'],
    ['{__name__="up",job="a"}', 'up{job="a"}'],
    ['{"http.requests","url.path"="/"}', '{__name__="http.requests","url.path"="/"}'],
  ])('%s is sent as %s', (given, sent) => {
    expect(selectorText(parseSelector(given, 'here'))).toBe(sent);
  });

  it.each(['', '{}', 'rate(up[5m])', 'up{job=web}', 'up{a="b"} or down', 'up{a="b'])(
    '%j is refused',
    (given) => {
      expect(() => parseSelector(given, 'here')).toThrow(/^here: .* goes wrong at character/);
    },
  );

  it('is read or refused, whatever it holds', () => {
    const unit = fc.constantFrom(...'a_{}=~!,"\'`\\ \n(');
    fc.assert(
      fc.property(fc.string({ unit }), (text) => {
        try {
          const selector = parseSelector(text, 'here');
          expect(parseSelector(selectorText(selector), 'here')).toEqual(selector);
        } catch (error) {
          expect(error).toBeInstanceOf(InputError);
        }
      }),
      { numRuns: 2000 },
    );
  });

  it('of a list of values matches those and no others', () => {
    fc.assert(
      fc.property(
        fc.array(fc.string({ maxLength: 3 }), { minLength: 1 }),
        fc.string({ maxLength: 3 }),
        (values, other) => {
          const text = selectorText({ metric: 'up', matchers: [oneOf('host', values)] });
          const pattern = new RegExp(`^(?:${JSON.parse(text.slice('up{host=~'.length, -1))})$`);
          expect(values.every((value) => pattern.test(value))).toBe(true);
          expect(pattern.test(other)).toBe(values.includes(other));
        },
      ),
    );
  });
});

describe('a matrix', () => {
  const grid = { start: 100, stepSeconds: 10, points: 6 };

  it('places values by time, and has none where a sample is missing or not finite', () => {
    const matrix = new Matrix(grid);
    const values = [
      [90, '7'],
      [100.123, '1.5e3'],
      [110, 'NaN'],
      [120, '+Inf'],
      [140, '0'],
    ];
    matrix.add({ resultType: 'matrix', result: [{ metric: { a: '1', constructor: 'x' }, values }] });
    matrix.add({
      resultType: 'matrix',
      result: [{ metric: { constructor: 'x', a: '1' }, values: [[150, '2']] }],
    });
    expect(matrix.series().map((series) => [...series.values])).toEqual([[1500, NaN, NaN, NaN, 0, 2]]);
  });

  it('takes or declines any JSON', () => {
    const entry = fc.record({
      metric: fc.oneof(fc.constant({}), fc.jsonValue()),
      values: fc.array(fc.jsonValue()),
    });
    const data = fc.record({
      resultType: fc.constant('matrix'),
      result: fc.oneof(fc.array(entry), fc.jsonValue()),
    });
    fc.assert(
      fc.property(fc.oneof(data, fc.jsonValue()), (answer) => {
        const matrix = new Matrix(grid);
        expect(matrix.add(answer)).toBeTypeOf('boolean');
        expect(matrix.series().flatMap(({ values }) => [...values])).not.toContain(Infinity);
      }),
    );
  });
});
