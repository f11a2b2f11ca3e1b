/** A header taken apart: what is measured, and the labels that say of what. */
export interface SeriesName {
  measure: string;
  labels: Map<string, string>;
}

/** `\\HOST\Object(Instance)\Counter`, as Windows' Performance Monitor writes it. */
const COUNTER_PATH = /^(?:\\\\([^\\]+))?\\([^\\(]+)(?:\((.*)\))?\\([^\\]+)$/;
const INSTANCE_LABELS: [object: RegExp, label: string][] = [
  [/^processor/i, 'cpu'],
  [/^process/i, 'process'],
  [/disk/i, 'device'],
];
const BRACES = /(?<!\$)\{(?:"(?:[^"\\]|\\.)*"|[^{}"])*\}/g;
/** Prometheus's `key="value"` and Datadog's `key:value`. */
const LABEL = /([\w.]+)\s*(=~|!~|!=|=|:)\s*(?:"((?:[^"\\]|\\.)*)"|([^,}]*))/g;
/** A path, but not the `/s` of a unit. */
const ROUTE =
  /(?<=^|\s)(?:(?:GET|POST|PUT|PATCH|DELETE|HEAD) )?\/(?!(?:\d*(?:s|sec|m|min|h)\b))\S*(?<=\w\S*|^\/)/;
const MAX_LENGTH = 1000;

export function parseSeriesName(header: string): SeriesName {
  const labels = new Map<string, string>();
  const text = header.slice(0, MAX_LENGTH);
  const [, host, object = '', instance, counter] = COUNTER_PATH.exec(text) ?? [];
  if (counter) {
    if (host) labels.set('host', host);
    if (instance)
      labels.set(INSTANCE_LABELS.find(([pattern]) => pattern.test(object))?.[1] ?? 'name', instance);
    return { measure: `${object} ${counter}`, labels };
  }
  const unlabelled = text.replace(BRACES, (braces) => {
    for (const [, key = '', operator = '', quoted, bare = ''] of braces.matchAll(LABEL)) {
      // A matcher other than equality picks several values, and keeps its operator to show that.
      if (!labels.has(key)) labels.set(key, (operator.length > 1 ? operator : '') + (quoted ?? bare.trim()));
    }
    return '';
  });
  const route = unlabelled.includes('(') ? undefined : ROUTE.exec(unlabelled)?.[0];
  if (route) labels.set('route', route);
  const measure = (route ? unlabelled.replace(route, '') : unlabelled).trim();
  return { measure: measure || (labels.get('__name__') ?? ''), labels };
}

/** The header that parseSeriesName reads back. */
export function seriesName(measure: string, labels: Iterable<readonly [string, string]>): string {
  const pairs = [...labels].map(([key, value]) => `${key.replace(/[^\w.]+/g, '_')}=${JSON.stringify(value)}`);
  return pairs.length > 0 ? `${measure}{${pairs.join(',')}}` : measure;
}
