import type { Rates } from '../../analyzer/models/markov/index.js';
import { InputError, quote } from '../../shared/errors.js';
import { parseRate } from '../../shared/units.js';

const MAX_FORMULA_LENGTH = 200;

type Formula = (jobs: number) => number;

const OPERATIONS = {
  '+': (left, right) => left + right,
  '-': (left, right) => left - right,
  '*': (left, right) => left * right,
  '/': (left, right) => left / right,
  '^': Math.pow,
  min: Math.min,
  max: Math.max,
} satisfies Record<string, (left: number, right: number) => number>;
type Operation = keyof typeof OPERATIONS;

/** A list such as `3,2,1`, or a formula in the number of jobs such as `4/(n+1)` or `2*min(n,3)`. */
export function parseRates(text: string, flag: string): Rates {
  if (/(?<![a-z])n(?![a-z])|[(*^]/i.test(text)) return parseFormula(text, flag);
  return text.split(',').map((part) => parseRate(part, flag));
}

function parseFormula(text: string, flag: string): Formula {
  if (text.length > MAX_FORMULA_LENGTH) {
    throw new InputError(`${flag}: the limit for a formula is ${MAX_FORMULA_LENGTH} characters`, 'too-large');
  }
  const tokens: string[] = text.toLowerCase().match(/(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|[a-z]+|\S/g) ?? [];
  const refuse = (): never => {
    const where = tokens[0] ? `at ${quote(tokens[0])}` : 'at its end';
    throw new InputError(
      `${flag}: ${quote(text)} goes wrong ${where}; use numbers, n, + - * / ^, min and max`,
    );
  };
  const take = <Token extends string>(...wanted: Token[]): Token | undefined => {
    const found = wanted.find((token) => token === tokens[0]);
    if (found) tokens.shift();
    return found;
  };
  const before = (closing: string): Formula => {
    const inner = sum();
    return take(closing) ? inner : refuse();
  };
  const combine = (name: Operation, left: Formula, right: Formula): Formula => {
    const operation = OPERATIONS[name];
    return (jobs) => operation(left(jobs), right(jobs));
  };
  const series = (operand: () => Formula, ...signs: Operation[]): Formula => {
    let formula = operand();
    for (let sign; (sign = take(...signs));) formula = combine(sign, formula, operand());
    return formula;
  };
  const sum = (): Formula => series(() => series(power, '*', '/'), '+', '-');

  function power(): Formula {
    if (take('-')) return combine('-', () => 0, power());
    const base = atom();
    return take('^') ? combine('^', base, power()) : base;
  }

  function atom(): Formula {
    if (take('n')) return (jobs) => jobs;
    if (take('(')) return before(')');
    const name = take('min', 'max');
    if (name) return take('(') ? combine(name, before(','), before(')')) : refuse();
    const value = /^\.?\d/.test(tokens[0] ?? '') ? Number(tokens.shift()) : refuse();
    return () => value;
  }

  const formula = sum();
  return tokens.length > 0 ? refuse() : formula;
}
