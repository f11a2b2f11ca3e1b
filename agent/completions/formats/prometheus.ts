import { quote } from '../../../shared/errors.js';
import { NAME_LABEL, SeriesReader } from '../../../shared/prometheus-labels.js';
import type { Selector } from './selector.js';
import { PageError, type MetricSample, type PageFormat, type ParsedPage } from './format.js';
import { POOL_SAMPLE_NAMES, poolsOf } from './metric-pools.js';

const COMMENT_OR_BLANK = /^[ \t]*(?:#|$)/;
const TYPE_LINE = /^[ \t]*#[ \t]+TYPE[ \t]+(?:"(.*)"|(\S+))[ \t]+(\w+)/;
/** The value, then perhaps a timestamp and an exemplar, which we have no use for. */
const VALUE = /^[ \t]*([+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?|[+-]?(?:inf|infinity|nan))(?:[ \t]|$)/i;
const LINE_NAME = /^[ \t]*(?:#[ \t]+TYPE[ \t]+)?(?:([\w:]+)|\{?[ \t]*"([^"]*)")/;

/** The samples of a family have its name and one of these. */
const FAMILY_SUFFIX = /_(?:total|count|sum)$/;

const START_TIME = 'process_start_time_seconds';
/** What is read beside the selected metric. OpenTelemetry's names may keep their dots. */
const EXTRA_NAMES = [...POOL_SAMPLE_NAMES, START_TIME];
const EXTRA_LINE = String.raw`^[ \t]*\{?"?(?:${EXTRA_NAMES.join('|').replaceAll('_', '[_.]')})(?![\w:.])[^\n]*`;
const [EXTRA_LINES, IS_EXTRA] = [new RegExp(EXTRA_LINE, 'gm'), new RegExp(EXTRA_LINE)];
const EXTRA_NEEDLES = [...new Set(EXTRA_NAMES.map((name) => name.split('_', 2).join('_'))), 'db.client'];

/**
 * Prometheus text and OpenMetrics. Only the selected family and the pools are parsed; with no selector, only the types.
 * @param own Where we poll it.
 */
export function prometheusFormat(
  selector: Selector | undefined,
  own: { path: string; port: number },
): PageFormat {
  const [parser, extraParser] = [new ExpositionParser(), new ExpositionParser({ skipsMalformed: true })];
  if (!selector) {
    const pick = (text: string): string[] => text.match(/#[ \t]+TYPE[ \t].*/g) ?? [];
    return { recognizes, needles: ['TYPE'], pick, parse: (lines) => parser.parse(lines) };
  }
  const family = selector.name?.replace(FAMILY_SUFFIX, '');
  const pickFamily = familyPicker(family, selector);
  const isOnlyExtra = (line: string): boolean => IS_EXTRA.test(line) && !isOfFamily(line, selector);
  return {
    recognizes,
    needles: family === undefined ? undefined : [family, ...EXTRA_NEEDLES],
    pick: (text) => [...pickFamily(text), ...(text.match(EXTRA_LINES) ?? []).filter(isOnlyExtra)],
    parse(lines) {
      const { samples } = extraParser.parse(lines.filter((line) => IS_EXTRA.test(line)));
      const resources = poolsOf(samples, own.port);
      return {
        ...parser.parse(lines.filter((line) => !isOnlyExtra(line))),
        ...(Object.keys(resources).length > 0 && { resources }),
        startTime: samples.find(({ name }) => name === START_TIME)?.value,
        ownPath: own.path,
      };
    },
  };
}

function familyPicker(family: string | undefined, selector: Selector): (text: string) => string[] {
  if (family === undefined) return (text) => text.split('\n').filter((line) => isOfFamily(line, selector));
  // One pattern passes over a histogram's buckets, which are most of its lines.
  const name = String.raw`${family.replace(/[^\w:]/g, '\\$&')}(?:_total|_count|_sum)?(?![\w:.])`;
  const lines = new RegExp(String.raw`^[ \t\ufeff]*(?:#[ \t]+TYPE[ \t]+)?\{?"?${name}[^\n]*`, 'gm');
  return (text) => text.match(lines) ?? [];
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

/** Parses one page after another. Their series seldom change, so it caches their parsed labels. */
export class ExpositionParser {
  private known = new Map<string, WrittenSeries>();

  constructor(private readonly options: { skipsMalformed?: boolean } = {}) {}

  parse(lines: readonly string[]): ParsedPage {
    const samples: MetricSample[] = [];
    const types = new Map<string, string>();
    const seen = new Map<string, WrittenSeries>();
    for (const line of lines) {
      if (COMMENT_OR_BLANK.test(line)) {
        const [, quoted = '', family = quoted, type] = TYPE_LINE.exec(line) ?? [];
        if (type) types.set(family, type.toLowerCase());
        continue;
      }
      // Unless a timestamp or an exemplar follows, the series is all but the last word.
      const lastSpace = Math.max(0, line.lastIndexOf(' '));
      const series = this.known.get(line.slice(0, lastSpace)) ?? parseSeries(line);
      if (series?.text.length === lastSpace) seen.set(series.text, series);
      const value = series && valueOf(line.slice(series.text.length));
      if (series && value !== null) samples.push({ name: series.name, labels: series.labels, value });
      else if (!this.options.skipsMalformed) {
        const name = quote(LINE_NAME.exec(line)?.slice(1).join('') ?? '');
        throw new PageError(`has a malformed line of ${name}. Check the page with promtool check metrics`);
      }
    }
    this.known = seen;
    return { samples, types };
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
  return written === undefined ? null : Number(written.replace(/inf(?:inity)?/i, 'Infinity'));
}
