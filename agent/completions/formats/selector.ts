import { InputError, quote } from '../../../shared/errors.js';
import { NAME_LABEL, SeriesReader, type Matcher } from '../../../shared/prometheus-labels.js';

const PLACE = '--completions-metric';

/** A PromQL series selector. */
export interface Selector {
  text: string;
  /** The metric's name, unless it is given as a pattern. */
  name: string | undefined;
  /** Whether it picks series by their labels. */
  hasLabels: boolean;
  matchesName(name: string): boolean;
  matchesLabels(labels: ReadonlyMap<string, string>): boolean;
}

export function parseSelector(text: string): Selector {
  const trimmed = text.trim();
  const reader = new SeriesReader(trimmed);
  const matchers = reader.read();
  if (!matchers || reader.at < trimmed.length) {
    throw new InputError(
      `${PLACE}: ${quote(trimmed)} goes wrong at character ${reader.at + 1}; expected a selector such as http_requests_total{code!~"5.."}, with no function around it`,
    );
  }
  const ofName = matchers.filter(({ label }) => label === NAME_LABEL);
  const ofLabels = matchers.filter(({ label }) => label !== NAME_LABEL);
  const name = ofName.find(({ operator }) => operator === '=')?.value;
  if (!ofName.some(({ operator }) => operator.startsWith('='))) {
    throw new InputError(`${PLACE}: ${quote(trimmed)} names no metric`);
  }
  if (name?.endsWith('_bucket') && !ofLabels.some(({ label, operator }) => label + operator === 'le=')) {
    throw new InputError(
      `${PLACE}: a histogram's buckets count each request many times; use ${quote(name.replace(/_bucket$/, ''))}`,
    );
  }
  const nameTests = ofName.map(compile);
  const labelTests = ofLabels.map((matcher) => [matcher.label, compile(matcher)] as const);
  return {
    text: trimmed,
    name,
    hasLabels: labelTests.length > 0,
    matchesName: (candidate) => nameTests.every((test) => test(candidate)),
    // A label that is absent is an empty one.
    matchesLabels: (labels) => labelTests.every(([label, test]) => test(labels.get(label) ?? '')),
  };
}

function compile({ operator, value }: Matcher): (text: string) => boolean {
  const isWanted = operator.startsWith('=');
  if (!operator.endsWith('~')) return (text) => (text === value) === isWanted;
  try {
    const source = new RegExp(value.replace(/^\(\?i\)/, '')).source;
    const pattern = new RegExp(`^(?:${source})$`, value.startsWith('(?i)') ? 'si' : 's');
    return (text) => pattern.test(text) === isWanted;
  } catch {
    throw new InputError(`${PLACE}: ${quote(value)} is not a regular expression`);
  }
}
