import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { modelParameter } from '../../../cli/models/model-parameters.js';
import { parameterOf } from '../../../cli/models/number-flags.js';
import { parseRates } from '../../../cli/models/rates.js';
import { checkPace, parseSweep } from '../../../cli/models/sweep.js';
import { InputError } from '../../../shared/errors.js';

function survives(parse: (text: string) => unknown, pieces: string[]) {
  fc.assert(
    fc.property(fc.array(fc.constantFrom(...pieces), { maxLength: 8 }), (parts) => {
      try {
        return parse(parts.join('')) !== undefined;
      } catch (error) {
        return error instanceof InputError;
      }
    }),
    { numRuns: 2000 },
  );
}

describe('a sweep', () => {
  it('is refused once its pace shows that it would take too long', () => {
    expect(() => checkPace(3, 0.001, 300)).toThrow('about 50 min, and the limit is 5 min');
    expect(() => checkPace(3, 0.001, 3600)).not.toThrow();
    expect(() => checkPace(1, 0.001, 300)).not.toThrow();
  });

  const values = (text: string, unit: any = 'time') =>
    parseSweep(`x=${text}`, () => parameterOf(unit, () => null)).values;

  it.each([
    ['100ms..0.3:100ms', 'time', [0.1, 0.2, 0.3]],
    ['0.3..0:0.1', 'number', [0.3, 0.2, 0.1, 0]],
    ['4..1', 'count', [4, 3, 2, 1]],
    ['1,2,8..16:8', 'count', [1, 2, 8, 16]],
    ['0..1', 'number', [0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1]],
    ['1..100', 'count', [1, 11, 21, 31, 41, 51, 60, 70, 80, 90, 100]],
  ])('reads %s', (text, unit, expected) => expect(values(text, unit)).toEqual(expected));

  it('has a limit', () => expect(() => values('0..1e9:1')).toThrow('the limit is 1000'));

  it('gives values or an error for anything', () =>
    survives(values, ['1', '0', '.', '..', ':', ',', 'e9', 'ms', '-', '=']));

  it('changes one thing in a network', () => {
    const model = {
      classes: [
        { name: 'a.b', population: 1 },
        { name: 'web', arrivalRate: 2 },
      ],
      stations: [
        { name: 'cpu', demandSeconds: { web: 1 } },
        { name: 'disk', serviceSeconds: 2 },
      ],
    };
    const at = (name: string) => modelParameter(model, name).apply(model, 4);
    expect(at('a.b.population').classes).toEqual([{ name: 'a.b', population: 4 }, model.classes[1]]);
    expect(at('think-time').classes[0].thinkSeconds).toBe(4);
    expect(at('load-factor').classes[1].arrivalRate).toBe(8);
    expect(at('cpu.speed').stations).toEqual([
      { name: 'cpu', demandSeconds: { web: 0.25 } },
      model.stations[1],
    ]);
    expect(() => at('servers')).toThrow('must start with a station');
  });
});

describe('birth and death rates', () => {
  it('may be a list with units', () => expect(parseRates('3, 30/min', '--births')).toEqual([3, 0.5]));

  it.each([
    ['4/(n+1)', 1],
    ['2*min(n,2)', 4],
    ['10-n-2', 5],
    ['2^-n', 0.125],
    ['max(0, 1e1 - 2^2^1 * N)', 0],
  ])('may be the formula %s', (text, atThree) =>
    expect((parseRates(text, '--births') as any)(3)).toBe(atThree),
  );

  it('are rates or an error for anything', () => {
    expect(() => parseRates('2 n', '--births')).toThrow('--births: "2 n" goes wrong at "n"');
    survives(
      (text) => parseRates(text, '--births'),
      ['n', '2', '(', ')', '-', '*', '^', ',', 'min', '.', 'x'],
    );
  });
});
