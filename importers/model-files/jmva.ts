import { XMLParser, XMLValidator } from 'fast-xml-parser';
import { InputError, messageOf, quote } from '../../shared/errors.js';
import { itemAt } from '../../shared/lists.js';
import type { NetworkModel } from '../../shared/schemas/network.js';
import { parseNumber } from '../../shared/units.js';
import { cleanName } from './readers.js';

interface Element {
  tag: string;
  attributes: Partial<Record<string, string>>;
  children: Element[];
  text: string;
}

type Station = NetworkModel['stations'][number];

/** How far the classes' load-dependent times may stray from one shared curve: rounding, and no more. */
const CURVE_TOLERANCE = 1e-6;

/** A model saved by JMVA, of the Java Modelling Tools. Its stored solutions and what-if ranges are not read. */
export function parseJmva(xml: string): NetworkModel {
  const parameters = find(parseXml(xml), 'parameters');
  if (!parameters) throw new InputError('this XML is not a JMVA model: it has no <parameters>');
  const classElements = find(parameters.children, 'classes')?.children ?? [];
  if (new Set(classElements.map(({ attributes }) => Number(attributes.priority ?? 0))).size > 1) {
    throw new InputError(
      "classes: JMVA's priorities are not read; give a station the discipline priority in YAML",
    );
  }
  return {
    classes: classElements.map(readClass),
    stations: (find(parameters.children, 'stations')?.children ?? []).map(readStation),
  };
}

function readClass({ tag, attributes }: Element, index: number): NetworkModel['classes'][number] {
  const place = `classes[${index}]`;
  const name = cleanName(attributes.name ?? '');
  if (tag === 'openclass') return { name, arrivalRate: parseNumber(attributes.rate ?? '', `${place}.rate`) };
  if (tag !== 'closedclass') throw new InputError(`${place}: ${quote(tag)} is not openclass or closedclass`);
  return { name, population: parseNumber(attributes.population ?? '', `${place}.population`) };
}

function readStation({ tag, attributes, children }: Element, index: number): Station {
  const place = `stations[${index}]`;
  const byClass = (group: string): [string, number[]][] =>
    (find(children, group)?.children ?? []).map(({ attributes: { customerclass = '' }, text }) => [
      cleanName(customerclass),
      (tag === 'ldstation' ? text.replace(/;$/, '').split(';') : [text]).map((part) =>
        parseNumber(part, `${place}.${group}`),
      ),
    ]);
  const firsts = (lists: [string, number[]][]): Record<string, number> =>
    Object.fromEntries(lists.map(([name, values]) => [name, itemAt(values, 0)]));
  const times = byClass('servicetimes');
  const visits = byClass('visits');
  const station = {
    name: cleanName(attributes.name ?? ''),
    serviceSeconds: firsts(times),
    ...(visits.length > 0 && { visits: firsts(visits) }),
  };
  if (tag === 'delaystation') return { ...station, kind: 'delay' };
  const servers = parseNumber(attributes.servers ?? '1', `${place}.servers`);
  if (tag === 'listation') return { ...station, servers };
  if (tag !== 'ldstation')
    throw new InputError(`${place}: ${quote(tag)} is not listation, ldstation or delaystation`);
  return {
    ...station,
    servers,
    speeds: speedsFrom(
      times.map(([, seconds]) => seconds),
      place,
    ),
  };
}

/** JMVA lists each class's service time with 1, 2, 3... jobs present. */
function speedsFrom(timesByClass: number[][], place: string): number[] {
  const [speeds = [1], ...others] = timesByClass
    .filter((times) => times.some((seconds) => seconds !== 0))
    .map((times) => times.map((seconds) => itemAt(times, 0) / seconds))
    .sort((a, b) => b.length - a.length);
  const strays = (other: number[]): boolean =>
    speeds.some((speed, jobs) => Math.abs((other[jobs] ?? itemAt(other, -1)) / speed - 1) > CURVE_TOLERANCE);
  if (others.some(strays)) {
    throw new InputError(
      `${place}.servicetimes: they must change with the load in the same proportion for every class`,
    );
  }
  return speeds;
}

/** The first element with this tag, the shallowest first. */
function find(elements: Element[], tag: string): Element | undefined {
  if (elements.length === 0) return undefined;
  return (
    elements.find((element) => element.tag === tag) ??
    find(
      elements.flatMap(({ children }) => children),
      tag,
    )
  );
}

function parseXml(text: string): Element[] {
  const xml = text.trimStart();
  // JMVA writes none, and the entities that one declares can grow without bound.
  if (/<!ENTITY/i.test(xml)) throw new InputError('a JMVA model has no <!ENTITY> declarations');
  const verdict = XMLValidator.validate(xml);
  if (verdict !== true)
    throw new InputError(`line ${verdict.err.line}: not valid XML: ${quote(verdict.err.msg, 120)}`);
  const parser = new XMLParser({
    preserveOrder: true,
    ignoreAttributes: false,
    attributeNamePrefix: '',
    removeNSPrefix: true,
    parseTagValue: false,
    htmlEntities: true,
    transformTagName: (tag) => tag.toLowerCase(),
    transformAttributeName: (name) => name.toLowerCase(),
  });
  try {
    return elementsOf(parser.parse(xml));
  } catch (error) {
    throw new InputError(`not valid XML: ${quote(messageOf(error), 120)}`);
  }
}

/** The parser gives each node as `{[tag]: children, ':@': attributes}` or `{'#text': text}`. */
function elementsOf(nodes: Record<string, unknown>[]): Element[] {
  return nodes.flatMap(({ ':@': attributes = {}, ...node }) => {
    const [tag, content] = Object.entries(node)[0] ?? [];
    if (!tag || !Array.isArray(content)) return [];
    const text = content.map((child) => child['#text'] ?? '').join('');
    return { tag, attributes: attributes as Element['attributes'], children: elementsOf(content), text };
  });
}
