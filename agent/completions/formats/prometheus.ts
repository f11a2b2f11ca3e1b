import { quote } from '../../../shared/errors.js';
import { NAME_LABEL, SeriesReader } from '../../../shared/prometheus-labels.js';
import type { Selector } from './selector.js';
import type { MetricSample, PageFormat, ParsedPage } from './format.js';

const COMMENT_OR_BLANK = /^[ \t]*(?:#|$)/;
const TYPE_LINE = /^[ \t]*#[ \t]+TYPE[ \t]+(?:"(.*)"|(\S+))[ \t]+(\w+)/;
/** The value, then perhaps a timestamp and an exemplar, which we have no use for. */
const VALUE = /^[ \t]*([+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?|[+-]?(?:inf|infinity|nan))(?:[ \t]|$)/i;
const LINE_NAME = /^[ \t]*(?:#[ \t]+TYPE[ \t]+)?(?:([\w:]+)|\{?[ \t]*"([^"]*)")/;

/** The samples of a family have its name and one of these. */
const FAMILY_SUFFIX = /_(?:total|count|sum)$/;

/** Prometheus text and OpenMetrics. Only the selected family is parsed; with no selector, only the types. */
export function prometheusFormat(selector: Selector | undefined): PageFormat {
  const parser = new ExpositionParser();
  const format = { recognizes, parse: (lines: string[]) => parser.parse(lines) };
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
  if (name === undefined) return false;
  const family = name.replace(FAMILY_SUFFIX, '');
  return [name, family, `${family}_total`, `${family}_count`].some(selector.matchesName);
}

function recognizes(head: string): boolean {
  if (/^#[ \t]+(?:TYPE|HELP|UNIT|EOF)\b/m.test(head)) return true;
  const first = /^[^#\r\n].*/m.exec(head)?.[0] ?? '';
  const series = parseSeries(first);
  return series !== null && valueOf(first.slice(series.text.length)) !== null;
}

type WrittenSeries = Pick<MetricSample, 'name' | 'labels'> & { text: string };
type SeriesByText = Map<string, WrittenSeries>;

/** Parses one page after another. Their series seldom change, so it caches their parsed labels. */
export class ExpositionParser {
  private known: SeriesByText = new Map();

  parse(lines: readonly string[]): ParsedPage {
    const samples: MetricSample[] = [];
    const types = new Map<string, string>();
    const seen: SeriesByText = new Map();
    for (const line of lines) {
      if (COMMENT_OR_BLANK.test(line)) {
        const [, quoted = '', family = quoted, type] = TYPE_LINE.exec(line) ?? [];
        if (type) types.set(family, type.toLowerCase());
        continue;
      }
      const sample = this.sampleOf(line, seen);
      if (!sample) {
        const name = quote(LINE_NAME.exec(line)?.slice(1).join('') ?? '');
        throw new Error(`has a malformed line of ${name}. Check the page with promtool check metrics`);
      }
      samples.push(sample);
    }
    this.known = seen;
    return { samples, types };
  }

  private sampleOf(line: string, seen: SeriesByText): MetricSample | null {
    // Unless a timestamp or an exemplar follows, the series is all but the last word.
    const lastSpace = Math.max(0, line.lastIndexOf(' '));
    const series = this.known.get(line.slice(0, lastSpace)) ?? parseSeries(line);
    if (!series) return null;
    if (series.text.length === lastSpace) seen.set(series.text, series);
    const value = valueOf(line.slice(series.text.length));
    return value === null ? null : { name: series.name, labels: series.labels, value };
  }
}

function parseSeries(line: string): WrittenSeries | null {
  const reader = new SeriesReader(line);
  const pairs = reader.read();
  if (!pairs || pairs.some(({ operator }) => operator !== '=')) return null;
  const labels = new Map(pairs.map(({ label, value }) => [label, value]));
  const name = labels.get(NAME_LABEL);
  labels.delete(NAME_LABEL);
  return name === undefined ? null : { text: line.slice(0, reader.at).trimEnd(), name, labels };
}

function valueOf(text: string): number | null {
  const written = VALUE.exec(text)?.[1];
  if (written === undefined) return null;
  return Number(written) || Number(written.replace(/inf(?:inity)?/i, 'Infinity'));
}
