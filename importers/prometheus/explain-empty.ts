import { listOf } from '../../analyzer/forecast/analysis/headline.js';
import { InputError, quote } from '../../shared/errors.js';
import { formatTime } from '../../shared/format.js';
import { DAY_SECONDS } from '../../shared/units.js';
import { orNull } from './answer.js';
import type { PrometheusClient } from './client.js';
import { labelOf } from './matrix.js';
import { escapePattern, matcher, selectorText, type Selector } from './promql.js';
import { findCounter } from './request-counter.js';
import type { Span } from './span.js';
import { Survey } from './survey.js';

/** Widening by stages keeps the search cheap when the series ended only lately. */
const LOOK_BACK_DAYS = [7, 30, 400];
const END_PRECISION_SECONDS = 1800;
const REQUEST_COUNTERS = '.*(requests?|queries|commands|commits?|completions).*_(total|count)';
/** Counters of the monitoring itself, which are never suggested. */
const MONITORING = '(prometheus|promhttp|vm|go|node|process)_.*';

/** Surveys again until the end of the samples is known to within END_PRECISION_SECONDS. */
async function closeInOn(client: PrometheusClient, selector: Selector, rough: Span): Promise<Span> {
  let [from, last] = [NaN, rough];
  do {
    const survey = new Survey(client, last);
    const extent = survey.extentOf(await survey.targets(selector, [])) ?? last;
    from ||= extent.from;
    last = { from: extent.to - survey.grid.stepSeconds, to: extent.to };
  } while (last.to - last.from > END_PRECISION_SECONDS);
  return { from, to: last.to };
}

/** Roughly when the latest samples of a counter were taken. */
export async function findLatest(
  client: PrometheusClient,
  selector: Selector,
  now: number,
): Promise<Span | null> {
  for (const days of LOOK_BACK_DAYS) {
    const survey = new Survey(client, { from: now - days * DAY_SECONDS, to: now });
    const counter = await orNull(findCounter(survey, selector, []));
    if (counter) return closeInOn(client, counter.selector, survey.extentOf(counter.targets) ?? survey.span);
  }
  return null;
}

async function labelsThatExist(survey: Survey, { metric, matchers }: Selector): Promise<string | null> {
  if (!metric || matchers.length === 0) return null;
  const labels = [...new Set(matchers.map(({ label }) => label))];
  const counter = await orNull(findCounter(survey, { metric, matchers: [] }, labels));
  if (!counter) return null;
  const described = labels.map((label) => {
    const values = [...new Set(counter.targets.map((target) => labelOf(target, label)))]
      .filter(Boolean)
      .sort();
    return values.length > 0
      ? `${label} is ${listOf(values.map((value) => quote(value)))}`
      : `no label ${label}`;
  });
  return `${counter.selector.metric} exists, but not with those labels (${described.join('; ')})`;
}

async function namesThatExist(client: PrometheusClient, metric: string, time: number): Promise<string> {
  const stem = escapePattern(metric.replace(/s?(_total|_count)?$/, ''));
  const instant = { start: Math.floor(time), stepSeconds: 300, points: 1 };
  const patterns = stem ? [`.*${stem}.*_(total|count)`, REQUEST_COUNTERS] : [REQUEST_COUNTERS];
  for (const pattern of patterns) {
    const matchers = [matcher('__name__', '=~', pattern), matcher('__name__', '!~', MONITORING)];
    const found = await orNull(
      client.range(`count by (__name__) (${selectorText({ metric: '', matchers })})`, instant),
    );
    const names = found?.map((series) => labelOf(series, '__name__')).sort();
    if (names?.length) return `counters that it does hold: ${listOf(names)}`;
  }
  return "check the metric's name, and the tenant if the server has several";
}

/** Says which it is: the wrong labels, the wrong time or the wrong name. */
export async function explainEmpty(
  client: PrometheusClient,
  { selector, place }: { selector: Selector; place: string },
  { span, elsewhere }: { span: Span; elsewhere: Span | null },
): Promise<InputError> {
  const cause = elsewhere
    ? `it has some from about ${formatTime(elsewhere.from)} to ${formatTime(elsewhere.to)}, so change --from and --to`
    : ((await labelsThatExist(new Survey(client, span), selector)) ??
      (await namesThatExist(client, selector.metric, span.to)));
  return new InputError(
    `${place}: ${client.name} has no samples of ${selectorText(selector)} from ${formatTime(span.from)} to ${formatTime(span.to)}; ${cause}`,
    'no-data',
  );
}
