import { quote } from '../../../shared/errors.js';
import { NAME_LABEL, SeriesReader } from '../counters/labels.js';
import type { Selector } from '../counters/selector.js';
import type { MetricSample, PageFormat, ParsedPage } from './format.js';

const TYPE_LINE = /^[ \t]*#[ \t]+TYPE[ \t]+(?:"(.*)"|(\S+))[ \t]+(\w+)/;
/** The value, then perhaps a timestamp and an exemplar, which we have no use for. */
const VALUE = /^[ \t]*([+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?|[+-]?(?:inf|infinity|nan))(?:[ \t]|$)/i;
const LINE_NAME = /^[ \t]*(?:#[ \t]+TYPE[ \t]+)?(?:([\w:]+)|\{?[ \t]*"([^"]*)")/;

/** The samples of a family have its name and one of these. */
const FAMILY_SUFFIX = /_(?:total|count|sum)$/;

/** Prometheus text and OpenMetrics. Only the selected family is parsed; with no selector, only the types. */
export function prometheusFormat(selector: Selector | undefined): PageFormat {
  const format = { recognizes, parse: parseExposition };
  if (!selector)
    return { ...format, needle: 'TYPE', pick: (text) => text.match(/#[ \t]+TYPE[ \t].*/g) ?? [] };
  if (selector.name === undefined) {
    return {
      ...format,
      needle: '',
      pick: (text) => text.split('\n').filter((line) => isOfFamily(line, selector)),
    };
  }
  // One pattern passes over a histogram's buckets, which are most of its lines.
  const family = selector.name.replace(FAMILY_SUFFIX, '');
  const name = String.raw`${family.replace(/[^\w:]/g, '\\$&')}(?:_total|_count|_sum)?(?![\w:.])`;
  const lines = new RegExp(String.raw`^[ \t\ufeff]*(?:#[ \t]+TYPE[ \t]+)?\{?"?${name}[^\n]*`, 'gm');
  return { ...format, needle: family, pick: (text) => text.match(lines) ?? [] };
}

function isOfFamily(line: string, selector: Selector): boolean {
  const name = LINE_NAME.exec(line)?.slice(1).join('');
  const family = name?.replace(FAMILY_SUFFIX, '');
  return (
    name !== undefined && [name, family!, `${family}_total`, `${family}_count`].some(selector.matchesName)
  );
}

function recognizes(head: string): boolean {
  if (/^#[ \t]+(?:TYPE|HELP|UNIT|EOF)\b/m.test(head)) return true;
  const first = /^[^#\r\n].*/m.exec(head)?.[0];
  return first !== undefined && parseSample(first) !== null;
}

export function parseExposition(lines: readonly string[]): ParsedPage {
  const page = { samples: [] as MetricSample[], types: new Map<string, string>() };
  for (const line of lines) {
    if (/^[ \t]*(?:#|$)/.test(line)) {
      const [, quotedName, name = quotedName, type] = TYPE_LINE.exec(line) ?? [];
      if (type) page.types.set(name!, type.toLowerCase());
      continue;
    }
    const sample = parseSample(line);
    if (!sample) {
      const name = quote(LINE_NAME.exec(line)?.slice(1).join('') ?? '');
      throw new Error(`has a malformed line of ${name}. Check the page with promtool check metrics`);
    }
    page.samples.push(sample);
  }
  return page;
}

function parseSample(line: string): MetricSample | null {
  const reader = new SeriesReader(line);
  const pairs = reader.read();
  const value = VALUE.exec(line.slice(reader.at))?.[1];
  if (!pairs || value === undefined || pairs.some(({ operator }) => operator !== '=')) return null;
  const labels = new Map(pairs.map(({ label, value }) => [label, value]));
  const name = labels.get(NAME_LABEL);
  labels.delete(NAME_LABEL);
  return name === undefined
    ? null
    : { name, labels, value: Number(value.replace(/inf(?:inity)?/i, 'Infinity')) };
}
