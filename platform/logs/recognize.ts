import { withoutColours } from '../files/characters.js';
import { formatWithFields } from './field-formats.js';
import { fieldsFor } from './field-roles.js';
import type { Fields, Layout, RequestFormat } from './format.js';
import { jsonFields, jsonNames, parseJsonLine } from './json-fields.js';
import { LEADING_TIME, TEXT_FORMATS } from './text-formats.js';
import { textLayout } from './text-layout.js';

/** A container's log mixes the requests with notices and stack traces. */
const MIN_RECORD_SHARE = 0.05;
/** Where Docker, the journal and log stores keep the line that the program wrote. */
const WRAPPERS = ['log', 'MESSAGE', 'message', 'textPayload', 'line', '_raw'];
const W3C_FIELDS = /^#Fields:\s*(.*)/i;
const LOGFMT_PAIR = /(?:^|\s)([A-Za-z_][\w.-]{0,60})=(?:"([^"\\]*(?:\\.[^"\\]*)*)"|(\S*))/g;

const recordsIn = (layout: Layout, lines: readonly string[]): number => lines.filter(layout.split).length;

/** The W3C's extended log file format. A restarted server may name other fields further down. */
function w3cLayout(lines: readonly string[]): Layout | null {
  const namesIn = (line: string): string[] | undefined => W3C_FIELDS.exec(line)?.[1]?.trim().split(/\s+/);
  const names = lines.map(namesIn).find(Boolean);
  if (!names) return null;
  let current = names;
  const isIis = lines.some((line) => /^#Software: Microsoft Internet/i.test(line));
  const known =
    formatWithFields(names) ?? (isIis ? { name: 'IIS log', unit: 'ms' } : { name: 'W3C extended log' });
  return {
    format: { ...known, isUtc: true, ...(names.includes('date') && { time: ['date', 'time'] }) },
    names,
    split(line) {
      if (line.startsWith('#')) {
        current = namesIn(line) ?? current;
        return null;
      }
      const order = current;
      const cells = line.includes('\t') ? line.split('\t') : (line.match(/"[^"]*"|\S+/g) ?? []);
      return cells.length < order.length ? null : (name) => cells[order.indexOf(name)] ?? '';
    },
  };
}

/** An application logs other things too. Only a finished request has a status, or else a duration or a path. */
function namedLayout(syntax: string, names: string[], split: Layout['split']): Layout | null {
  const known = formatWithFields(names);
  const [marker] = (['status', 'duration', 'method', 'path'] as const).flatMap((role) =>
    fieldsFor(role, names),
  );
  if (!marker) return known ? { format: known, names, split } : null;
  const format: RequestFormat = known ?? { name: syntax };
  const unfinished = { field: marker, pattern: /^$/, reason: `lines with no ${marker}` };
  return { format: { ...format, skip: [...(format.skip ?? []), unfinished] }, names, split };
}

function logfmtPairs(line: string): Map<string, string> {
  const pairs = new Map<string, string>();
  // A Prometheus series has pairs too.
  if (/\{\w+=/.test(line)) return pairs;
  for (const [, key = '', quoted, bare = ''] of line.matchAll(LOGFMT_PAIR)) pairs.set(key, quoted ?? bare);
  const time = pairs.size > 0 && !pairs.has('time') && LEADING_TIME.exec(line)?.[1];
  return time ? pairs.set('time', time) : pairs;
}

function logfmtLayout(lines: readonly string[]): Layout | null {
  const names = [...new Set(lines.flatMap((line) => [...logfmtPairs(line).keys()]))];
  const roles = (['status', 'duration', 'method', 'path'] as const).filter(
    (role) => fieldsFor(role, names)[0],
  );
  if (roles.length < 2) return null;
  return namedLayout('log of key=value pairs', names, (line) => {
    const pairs = logfmtPairs(line);
    return pairs.size < 2 ? null : (name) => pairs.get(name) ?? '';
  });
}

/** JSON lines, whether or not they look like requests. */
export function jsonLayout(lines: readonly string[]): Layout {
  return {
    format: { name: 'JSON log' },
    names: jsonNames(lines.map(parseJsonLine).filter(Boolean)),
    split(line) {
      const record = parseJsonLine(line);
      return record && jsonFields(record);
    },
  };
}

function wrappedLayout(outer: Layout, lines: readonly string[]): Layout | null {
  const wrapper = WRAPPERS.find((name) => outer.names.includes(name));
  if (!wrapper || fieldsFor('duration', outer.names)[0]) return null;
  const unwrap = (fields: Fields | null): string => fields?.(wrapper).trimEnd() ?? '';
  const inner = recognizeLog(lines.map((line) => unwrap(outer.split(line))));
  if (!inner) return null;
  return {
    format: { ...inner.format, name: `${inner.format.name}, inside JSON` },
    names: [...new Set([...inner.names, ...outer.names])],
    split(line) {
      const outside = outer.split(line);
      const inside = inner.split(unwrap(outside));
      return outside && inside && ((name) => inside(name) || outside(name));
    },
  };
}

/** The layout of a log of requests, from a few hundred of its lines; null if they are none that we know. */
export function recognizeLog(sample: readonly string[]): Layout | null {
  const coloured = sample.filter((line) => line.trim() !== '');
  const lines = coloured.map(withoutColours);
  const json = jsonLayout(lines);
  // A text pattern would also match the inside of a JSON string.
  const plain = lines.filter((line) => !/^\s*\{/.test(line));
  const candidates = [
    w3cLayout(lines),
    wrappedLayout(json, lines),
    namedLayout(json.format.name, json.names, json.split),
  ]
    .map((layout) => ({ layout, count: layout ? recordsIn(layout, lines) : 0 }))
    .concat(
      [...TEXT_FORMATS.map((format) => textLayout(format, plain)), logfmtLayout(plain)].map((layout) => ({
        layout,
        count: layout ? recordsIn(layout, plain) : 0,
      })),
    );
  const most = Math.max(...candidates.map(({ count }) => count));
  if (most === 0 || most < MIN_RECORD_SHARE * lines.length) return null;
  // The most specific one, unless it fits only a few of the lines that a looser one fits.
  const layout = candidates.find(({ count }) => count > most / 2)?.layout ?? null;
  if (!layout || !coloured.some((line) => line.includes('\x1b'))) return layout;
  return { ...layout, split: (line) => layout.split(withoutColours(line)) };
}
