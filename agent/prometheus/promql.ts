import { InputError, quote } from '../../shared/errors.js';

const LABEL = '[a-zA-Z_]\\w*';
const STRING = String.raw`"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|` + '`[^`]*`';
const MATCHER = new RegExp(String.raw`\s*(${LABEL})\s*(=~|!~|!=|=)\s*(${STRING})\s*(?:,|$)`, 'gy');
const SELECTOR = /^([a-zA-Z_:][\w:]*)?\s*(?:\{(.*)\})?$/s;
const MAX_SELECTOR_LENGTH = 20_000;

/** A matcher stays as it was written: the server reads its string and its regular expression. */
export interface Matcher {
  label: string;
  text: string;
}

export interface Selector {
  metric: string;
  matchers: readonly Matcher[];
}

export function parseSelector(text: string, place: string): Selector {
  if (text.length > MAX_SELECTOR_LENGTH) {
    throw new InputError(`${place}: longer than the limit of ${MAX_SELECTOR_LENGTH} characters`, 'too-large');
  }
  const [whole, metric = '', braced = ''] = SELECTOR.exec(text.trim()) ?? [];
  const body = braced.trim();
  const found = [...body.matchAll(MATCHER)];
  const readLength = found.reduce((length, [part]) => length + part.length, 0);
  if (!whole || readLength !== body.length || (!metric && !body)) {
    throw new InputError(
      `${place}: ${quote(text)} is not a series selector such as http_requests_total{job="web"}; put label values in quotes, and leave out rate() and sum()`,
    );
  }
  return {
    metric,
    matchers: found.map(([, label, op, value]) => ({ label: label!, text: label! + op + value })),
  };
}

export function parseLabelName(text: string, place: string): string {
  if (new RegExp(`^${LABEL}$`).test(text.trim())) return text.trim();
  throw new InputError(`${place}: ${quote(text)} is not a label's name, such as instance`);
}

/** Every escape that JSON writes means the same in PromQL. */
export function matcher(label: string, operator: '=' | '!=' | '=~' | '!~', value: string): Matcher {
  return { label, text: label + operator + JSON.stringify(value) };
}

export function escapePattern(text: string): string {
  return text.replace(/[\\.+*?()|[\]{}^$]/g, '\\$&');
}

/** Matches exactly these values, whatever they hold. Servers look such a list up in their index. */
export function oneOf(label: string, values: readonly string[]): Matcher {
  return matcher(label, '=~', values.map(escapePattern).join('|'));
}

export function selectorText({ metric, matchers }: Selector, ...more: Matcher[]): string {
  const all = [...matchers, ...more].map(({ text }) => text);
  return all.length > 0 ? `${metric}{${all.join(',')}}` : metric;
}

/** The labels of a `by` clause, each once. */
export function by(...labels: (string | undefined)[]): string {
  return `by (${[...new Set(labels)].filter(Boolean).join(', ')})`;
}
