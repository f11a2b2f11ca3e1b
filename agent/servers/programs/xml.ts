import { createRequire } from 'node:module';
import { orNull } from '../system/processes.js';

export interface XmlElement {
  name: string;
  attributes: Record<string, string | undefined>;
  text: string;
}

type Parsed = Record<string, unknown>;

/** Collectors cannot wait for an import, and few hosts need this parser at all. */
const loadLibrary = createRequire(import.meta.url);

/** Every element of a document, in order. Null for one that cannot be parsed. */
export function xmlElements(text: string | null): XmlElement[] | null {
  if (text === null) return null;
  const { XMLParser } = loadLibrary('fast-xml-parser') as typeof import('fast-xml-parser');
  const parser = new XMLParser({
    preserveOrder: true,
    ignoreAttributes: false,
    attributeNamePrefix: '',
    parseTagValue: false,
  });
  const flatten = (nodes: Parsed[]): XmlElement[] =>
    nodes.flatMap(({ ':@': attributes = {}, ...node }) =>
      Object.entries(node).flatMap(([name, children]) => {
        if (!Array.isArray(children)) return [];
        const element = { name, attributes, text: String(children[0]?.['#text'] ?? '') } as XmlElement;
        return [element, ...flatten(children)];
      }),
    );
  return orNull(() => flatten(parser.parse(text)));
}
