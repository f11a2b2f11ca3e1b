import { InputError } from '../../shared/errors.js';
import { formatTime } from '../../shared/format.js';
import { zip } from '../../shared/lists.js';
import type { Warning } from '../../shared/warning.js';
import type { PrometheusClient } from '../prometheus/client.js';
import { POD_LABELS } from '../prometheus/pod-labels.js';
import { selectorText, type Selector } from '../prometheus/promql.js';
import { findCounter, type RequestCounter } from '../prometheus/request-counter.js';
import { explainEmpty, findLatest } from '../prometheus/explain-empty.js';
import { askedSpan, fillsMuchOf, isDefaultRange, oldDataWarnings, type Span } from '../prometheus/span.js';
import { exporterMatchers } from './agent-services.js';
import type { FleetRequest } from './fleet-request.js';
import { Survey, type Target } from '../prometheus/survey.js';
import { fittedSpan } from './long-range.js';
import { findExporters } from './match.js';
import { HOST_EXPORTERS, type Source } from './resources/exporters.js';

/** What the server holds for a request. */
export interface Discovery {
  survey: Survey;
  /** The part of the range with both requests and resources. */
  span: Span;
  counter: RequestCounter;
  exporters: Map<Source, Target[]>;
  /** Set when the asked range reaches back far beyond `span`. */
  outlookSpan?: Span;
  warnings: Warning[];
}

function surveyedLabels({ hostLabel, groupLabels }: FleetRequest): string[] {
  return [hostLabel, ...groupLabels, ...POD_LABELS.map(({ pod }) => pod)];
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
  const whose = sources
    .map((source) => (source === 'kneepoint' ? source : HOST_EXPORTERS[source].name))
    .join(' or ');
  const narrowed = matchers.length > 0 ? ` with ${selectorText({ metric: '', matchers })}` : '';
  return new InputError(
    `${client.name} holds the requests from ${formatTime(span.from)} to ${formatTime(span.to)}, but no CPU series of ${whose}${narrowed} for that time; scrape one on each host, or for pods use kneepoint workloads`,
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
    request.sources.map((source) => findExporters(survey, source, exporterMatchers(request, source))),
  );
  const requests = survey.extentOf(counter.targets) ?? survey.span;
  const resources = survey.extentOf(found.flat());
  const span = resources && {
    from: Math.max(requests.from, resources.from),
    to: Math.min(requests.to, resources.to),
  };
  if (!span || span.to <= span.from) throw noResources(client, request, requests);
  if (fillsMuchOf(span, survey.span)) {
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
  const { completions: selector, now } = request;
  const asked = askedSpan(request);
  const fitted = fittedSpan(asked, request);
  let survey = new Survey(client, fitted);
  let counter = await findCounter(survey, selector, surveyedLabels(request));
  if (!counter) {
    const wanted = { selector, place: '--completions', request };
    const elsewhere = await findLatest(client, selector, fitted === asked ? now : asked.to);
    const mayLookBack =
      elsewhere && (isDefaultRange(request) || (fitted !== asked && elsewhere.to > asked.from));
    if (!mayLookBack) throw await explainEmpty(client, wanted, { span: asked, elsewhere });
    survey = new Survey(client, { from: elsewhere.to - (fitted.to - fitted.from), to: elsewhere.to });
    counter = await requireCounter(client, survey, wanted);
  }
  const found = await closeIn(client, request, survey, counter);
  const outlookSpan = fitted === asked ? undefined : { from: asked.from, to: found.span.to };
  return { ...found, outlookSpan, warnings: oldDataWarnings(found.span, request) };
}
