import { InputError, quote } from '../../shared/errors.js';
import { NAME_LABEL, SeriesReader, type Matcher } from '../../shared/prometheus-labels.js';

const PLAIN_LABEL = /^[a-zA-Z_]\w*$/;
const PLAIN_METRIC = /^[a-zA-Z_:][\w:]*$/;
const MAX_SELECTOR_LENGTH = 20_000;

export type { Matcher };

export interface Selector {
  /** Empty when the selector has labels alone. */
  metric: string;
  matchers: readonly Matcher[];
}

/** Regular expressions are left for the server to judge, as its dialect is not JavaScript's. */
export function parseSelector(text: string, place: string): Selector {
  if (text.length > MAX_SELECTOR_LENGTH) {
    throw new InputError(`${place}: longer than the limit of ${MAX_SELECTOR_LENGTH} characters`, 'too-large');
  }
  const trimmed = text.trim();
  const context = new SeriesReader(trimmed);
  const all = context.read();
  if (!all?.length || context.at < trimmed.length) {
    throw new InputError(
      `${place}: ${quote(trimmed)} goes wrong at character ${context.at + 1}; expected a selector such as http_requests_total{job="web"}, with values in quotes and no rate() or sum() around it`,
    );
  }
  const name = all.find(({ label, operator }) => label === NAME_LABEL && operator === '=');
  return { metric: name?.value ?? '', matchers: all.filter((found) => found !== name) };
}

export function isLabelName(text: string): boolean {
  return PLAIN_LABEL.test(text);
}

export function parseLabelName(text: string, place: string): string {
  if (isLabelName(text.trim())) return text.trim();
  throw new InputError(`${place}: ${quote(text)} is not a label's name, such as instance`);
}

export function matcher(label: string, operator: Matcher['operator'], value: string): Matcher {
  return { label, operator, value };
}

export function escapePattern(text: string): string {
  return text.replace(/[\\.+*?()|[\]{}^$]/g, '\\$&');
}

/** Matches exactly these values, whatever they hold. Servers look such a list up in their index. */
export function oneOf(label: string, values: readonly string[]): Matcher {
  return matcher(label, '=~', values.map(escapePattern).join('|'));
}

/** Every escape that JSON writes means the same in PromQL. */
function matcherText({ label, operator, value }: Matcher): string {
  return (PLAIN_LABEL.test(label) ? label : JSON.stringify(label)) + operator + JSON.stringify(value);
}

export function selectorText({ metric, matchers }: Selector, ...more: Matcher[]): string {
  const name = PLAIN_METRIC.test(metric) ? metric : '';
  const all = [...(name === metric ? [] : [matcher(NAME_LABEL, '=', metric)]), ...matchers, ...more];
  return all.length > 0 ? `${name}{${all.map(matcherText).join(',')}}` : name;
}

/** The labels of a `by` clause, each once. */
export function by(...labels: (string | undefined)[]): string {
  return `by (${[...new Set(labels)].filter(Boolean).join(', ')})`;
}

/** The label that tells the parts of a `union` apart. */
export const MEASURE = 'measure';

export function withLabel(expression: string, label: string, value: string): string {
  return `label_replace(${expression}, "${label}", ${JSON.stringify(value.replaceAll('$', '$$$$'))}, "", "")`;
}

export type Measure = readonly [name: string, expression: string];

/** Several expressions as one, so that they share a query and whatever it joins them to. */
export function union(measures: readonly Measure[]): string {
  return `(${measures.map(([name, expression]) => withLabel(expression, MEASURE, name)).join(' or ')})`;
}

export function copyLabel(expression: string, to: string, from: string): string {
  return to === from ? expression : `label_replace(${expression}, "${to}", "$1", "${from}", "(.*)")`;
}
