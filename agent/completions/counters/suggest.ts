import { sumOf } from '../../../shared/arithmetic.js';
import { quote } from '../../../shared/errors.js';
import type { ParsedPage } from '../formats/format.js';

const MAX_SUGGESTIONS = 5;

/** Words in a metric's name that speak for or against its counting the requests that a server finished. */
const WORD_SCORES: [RegExp, number][] = [
  [/request|response|quer(?:y|ies)|commands|xact|handled|calls/, 4],
  [/http|grpc/, 2],
  [/server/, 1],
  // Calls that it makes, and Micrometer's timer of the requests under way.
  [/client|outgoing|outbound|upstream|active|in_?(?:flight|progress)/, -5],
  [/bytes|size|error|fail|denied|^(?:go|process|nodejs|jvm|python|promhttp)[_.]/, -8],
];

/** ", such as …", with the names on the page that may count requests, the likeliest first. */
export function suggestMetrics({ types }: ParsedPage): string {
  const score = ([name, type]: [string, string]): number =>
    sumOf(WORD_SCORES, ([words, points]) => (words.test(name) ? points : 0)) +
    (type !== 'counter' && /duration|latency|seconds/.test(name) ? 1.5 : 0);
  const counters = [...types].filter(([, type]) => ['counter', 'histogram', 'summary'].includes(type));
  const best = counters.sort((a, b) => score(b) - score(a)).slice(0, MAX_SUGGESTIONS);
  return best.length > 0 ? `, such as ${best.map(([name]) => quote(name)).join(', ')}` : '';
}
