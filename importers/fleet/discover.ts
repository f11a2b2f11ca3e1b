import { InputError } from '../../shared/errors.js';
import { formatTime } from '../../shared/format.js';
import { zip } from '../../shared/lists.js';
import { DAY_SECONDS, HOUR_SECONDS } from '../../shared/units.js';
import { warning, type Warning } from '../../shared/warning.js';
import type { PrometheusClient } from '../prometheus/client.js';
import { selectorText, type Selector } from '../prometheus/promql.js';
import { findCounter, type RequestCounter } from '../prometheus/request-counter.js';
import { explainEmpty, findLatest } from '../prometheus/explain-empty.js';
import type { FleetRequest, Source } from './fleet-request.js';
import { Survey, type Span, type Target } from '../prometheus/survey.js';
import { findExporters } from './match.js';

const DEFAULT_RANGE_SECONDS = DAY_SECONDS;
/** Data that fills less of the span than this is surveyed again, more closely. */
const MIN_FILLED_SHARE = 0.25;
/** Data that ends this long before now no longer describes the present. */
const STALE_SECONDS = HOUR_SECONDS;

/** What the server holds for a request. */
export interface Discovery {
  survey: Survey;
  /** The part of the range with both requests and resources. */
  span: Span;
  counter: RequestCounter;
  exporters: Map<Source, Target[]>;
  warnings: Warning[];
}

function surveyedLabels({ hostLabel, groupLabels }: FleetRequest): string[] {
  return [hostLabel, ...groupLabels];
}

/** A counter's series, or an InputError that says why there are none. */
export async function requireCounter(
  client: PrometheusClient,
  survey: Survey,
  wanted: { selector: Selector; place: string; request: FleetRequest },
): Promise<RequestCounter> {
  const { selector, request } = wanted;
  const counter = await findCounter(survey, selector, surveyedLabels(request));
  if (counter) return counter;
  const elsewhere = await findLatest(client, selector, request.now);
  throw await explainEmpty(client, wanted, { span: survey.span, elsewhere });
}

function noResources(client: PrometheusClient, request: FleetRequest, span: Span): InputError {
  const { sources, nodeMatchers: matchers } = request;
  const whose = sources.map((source) => (source === 'node' ? 'node_exporter' : source)).join(' or ');
  const narrowed = matchers.length > 0 ? ` with ${selectorText({ metric: '', matchers })}` : '';
  return new InputError(
    `${client.name} holds the requests from ${formatTime(span.from)} to ${formatTime(span.to)}, but no CPU series of ${whose}${narrowed} for that time; scrape one on each host`,
    'no-data',
  );
}

/** Narrows the survey to the time that has both requests and resources. */
async function closeIn(
  client: PrometheusClient,
  request: FleetRequest,
  survey: Survey,
  counter: RequestCounter,
): Promise<Omit<Discovery, 'warnings'>> {
  const found = await Promise.all(
    request.sources.map((source) => findExporters(survey, source, request.nodeMatchers)),
  );
  const requests = survey.extentOf(counter.targets) ?? survey.span;
  const resources = survey.extentOf(found.flat());
  const span = resources && {
    from: Math.max(requests.from, resources.from),
    to: Math.min(requests.to, resources.to),
  };
  if (!span || span.to <= span.from) throw noResources(client, request, requests);
  if (span.to - span.from >= MIN_FILLED_SHARE * (survey.span.to - survey.span.from)) {
    return {
      survey,
      span,
      counter,
      exporters: new Map(zip(request.sources, found)),
    };
  }
  const closer = new Survey(client, span);
  const wanted = { selector: counter.selector, place: '--completions', request };
  return closeIn(client, request, closer, await requireCounter(client, closer, wanted));
}

export async function discover(client: PrometheusClient, request: FleetRequest): Promise<Discovery> {
  const { completions: selector, range, now } = request;
  const to = Math.min(range.to ?? now, now);
  const asked = { from: Math.max(0, range.from ?? to - DEFAULT_RANGE_SECONDS), to };
  if (asked.from >= to)
    throw new InputError(`--from: ${formatTime(asked.from)} leaves no time before ${formatTime(to)}`);

  let survey = new Survey(client, asked);
  let counter = await findCounter(survey, selector, surveyedLabels(request));
  if (!counter) {
    const isDefaultRange = range.from === undefined && range.to === undefined;
    const wanted = { selector, place: '--completions', request };
    const elsewhere = await findLatest(client, selector, now);
    if (!isDefaultRange || !elsewhere) throw await explainEmpty(client, wanted, { span: asked, elsewhere });
    survey = new Survey(client, { from: elsewhere.to - DEFAULT_RANGE_SECONDS, to: elsewhere.to });
    counter = await requireCounter(client, survey, wanted);
  }
  const found = await closeIn(client, request, survey, counter);
  const isStale = range.to === undefined && now - found.span.to > STALE_SECONDS;
  const message = `The series end at about ${formatTime(found.span.to)}, so this describes the fleet as it was then. If they should go on, check the scrapes.`;
  return { ...found, warnings: isStale ? [warning('old-data', message)] : [] };
}
