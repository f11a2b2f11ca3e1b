import { quote } from '../../../shared/errors.js';
import { NAME_LABEL, SeriesReader } from '../counters/labels.js';
import type { Selector } from '../counters/selector.js';
import type { MetricSample, PageFormat, ParsedPage } from './format.js';

const TYPE_LINE = /^[ \t]*#[ \t]+TYPE[ \t]+(?:"(.*)"|(\S+))[ \t]+(\w+)/;
/** The value, then perhaps a timestamp and an exemplar, which we have no use for. */
const VALUE = /^[ \t]*([+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?|[+-]?(?:inf|infinity|nan))(?:[ \t]|$)/i;
const LINE_NAME = /^[ \t]*(?:#[ \t]+TYPE[ \t]+)?(?:([\w:]+)|\{?[ \t]*"([^"]*)")/;

/** The samples of a family have its name and one of these. */
export const FAMILY_SUFFIX = /_(?:total|count|sum)$/;

/** Prometheus text and OpenMetrics. Only the selected family is parsed; with no selector, only the types. */
export function prometheusFormat(selector: Selector | undefined): PageFormat {
  return {
    recognizes,
    needle: selector ? (selector.name?.replace(FAMILY_SUFFIX, '') ?? '') : 'TYPE',
    wants(line) {
      if (!selector) return TYPE_LINE.test(line);
      const found = LINE_NAME.exec(line);
      const name = found?.[1] ?? found?.[2];
      if (name === undefined) return false;
      const family = name.replace(FAMILY_SUFFIX, '');
      return [name, family, `${family}_total`, `${family}_count`].some(selector.matchesName);
    },
    parse: parseExposition,
  };
}

function recognizes(head: string): boolean {
  if (/^#[ \t]+(?:TYPE|HELP|UNIT|EOF)\b/m.test(head)) return true;
  const first = /^[^#\r\n].*/m.exec(head)?.[0];
  return first !== undefined && parseSample(first) !== null;
}

export function parseExposition(lines: readonly string[]): ParsedPage {
  const page: ParsedPage = { samples: [], types: new Map() };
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
