import { parser } from '@prometheus-io/lezer-promql';
import { parseSeconds } from '../../../shared/units.js';

/** What a PromQL expression in a column's header does to its metric. */
export interface Query {
  metric: string;
  /** The column holds `offset + factor x` the metric's level, or its rise over `periodSeconds`. */
  factor: number;
  offset: number;
  /** 1 for a rate. `row` is the step between rows, and NaN a span that the header does not give. */
  periodSeconds?: number | 'row';
  /** How far back each value looks. */
  windowSeconds?: number;
  /** The functions and aggregations applied, innermost first. */
  steps: string[];
  divisor?: Query;
}

type Node = ReturnType<typeof parser.parse>['topNode'];

/** Grafana's variables have no value in an export. These stand in for them while the text is parsed. */
const VARIABLE_RANGES = { row: '1ms', unknown: '2ms' };
const RATES = /^(i?rate|deriv)$/;
const RISES = /^(increase|delta)$/;
const KEEPS_UNIT =
  /^(sum|avg|max|min|quantile|topk|round|abs|clamp\w*|label_\w+|scalar|sort\w*|histogram_\w+|(avg|max|min|last|quantile)_over_time|count)$/;

function childrenOf(node: Node | null): Node[] {
  const children: Node[] = [];
  for (let child = node?.firstChild; child; child = child.nextSibling) children.push(child);
  return children;
}

function scaled(query: Query, factor: number, offset = 0): Query {
  return { ...query, factor: query.factor * factor, offset: query.offset * factor + offset };
}

function combine(left: Query | number, operator: string, right: Query | number): Query | number | null {
  if (typeof right === 'number') {
    if (typeof left === 'number') return { '*': left * right, '/': left / right }[operator] ?? null;
    if (operator === '*' || operator === '/') return scaled(left, operator === '*' ? right : 1 / right);
    // A comparison only drops some values.
    return /^(>=?|!=|or)$/.test(operator) ? left : null;
  }
  if (typeof left === 'number') {
    return operator === '*' ? scaled(right, left) : operator === '-' ? scaled(right, -1, left) : null;
  }
  if (operator === '/') return { ...scaled(left, 1 / right.factor), divisor: right };
  const areAlike = left.factor === right.factor && left.periodSeconds === right.periodSeconds;
  return (operator === '+' && areAlike) || operator === 'or' ? left : null;
}

function evaluate(node: Node | undefined, text: string): Query | number | null {
  if (!node) return null;
  const textOf = (part?: Node): string => text.slice(part?.from, part?.to ?? 0).toLowerCase();
  const children = childrenOf(node);
  const [first, second] = children;
  switch (node.name) {
    case 'NumberDurationLiteral':
      return Number(textOf(node));
    case 'VectorSelector':
      return { metric: text.slice(node.from, node.to), factor: 1, offset: 0, steps: [] };
    case 'PromQL':
    case 'ParenExpr':
    case 'OffsetExpr':
    case 'SubqueryExpr':
      return evaluate(first, text);
    case 'MatrixSelector': {
      const query = evaluate(first, text);
      return query && typeof query === 'object'
        ? { ...query, windowSeconds: parseSeconds(textOf(second), '') }
        : null;
    }
    case 'BinaryExpr': {
      const [left, right] = [evaluate(first, text), evaluate(children.at(-1), text)];
      return left === null || right === null ? null : combine(left, textOf(second), right);
    }
    case 'AggregateExpr':
    case 'FunctionCall': {
      const name = textOf(first);
      const parts = childrenOf(node.getChild('FunctionCallBody')).map((part) => evaluate(part, text));
      const query = parts.find((part) => typeof part === 'object');
      if (!query) return name === 'vector' ? (parts[0] ?? null) : null;
      const applied = { ...query, steps: [...query.steps, name] };
      if (RATES.test(name))
        return { ...applied, periodSeconds: 1, ...(name === 'irate' && { windowSeconds: undefined }) };
      if (!RISES.test(name)) return KEEPS_UNIT.test(name) ? applied : null;
      const { windowSeconds = NaN } = query;
      return {
        ...applied,
        periodSeconds: windowSeconds >= 1 ? windowSeconds : windowSeconds === 1e-3 ? 'row' : NaN,
      };
    }
    default:
      return null;
  }
}

/** Whether a header has the look of a query: a function of a range, an aggregation, or arithmetic with a number. */
export function looksLikeQuery(measure: string): boolean {
  return /\w\(.*\[[\w$:{}]+\]|^\(*(sum|avg|max|min)\b.*\(\w+_\w+|[\w)] ?\* ?\d+\)?$|^\(?1(00)? ?[-*] ?\D/i.test(
    measure,
  );
}

/** @param measure A header without its label matchers. Null if it is no query that can be followed. */
export function parseQuery(measure: string): Query | null {
  const text = measure
    .replace(/\[\$\{?__interval\}?\]/gi, `[${VARIABLE_RANGES.row}]`)
    .replace(/\[\$[^\]]*\]/g, `[${VARIABLE_RANGES.unknown}]`);
  try {
    // A spreadsheet may have changed the case of the header.
    const lowered = text.replace(/[A-Z]/g, (letter) => letter.toLowerCase());
    const query = evaluate(parser.configure({ strict: true }).parse(lowered).topNode, text);
    return typeof query === 'object' && query && Number.isFinite(1 / query.factor + query.factor)
      ? query
      : null;
  } catch {
    return null;
  }
}
