import { isScalar, LineCounter, parseDocument, visit } from 'yaml';
import { InputError, messageOf, quote } from '../../shared/errors.js';

/** The YAML parser is a hundred times slower than JSON's. */
const MAX_YAML_LENGTH = 500_000;

/** The value in JSON or YAML text. YAML's scalars all stay text, so that a station may be named `no` or `1e3`. */
export function parseJsonOrYaml(written: string): unknown {
  // A model copied from a manual may bring its code fence along. The lines keep their numbers.
  const text = written.replace(/^```\w*$/gm, '');
  let jsonFault: string;
  try {
    return JSON.parse(text);
  } catch (error) {
    jsonFault = messageOf(error);
  }
  const looksLikeJson = /^\s*([{[]|\/\/)/.test(text);
  if (text.length > MAX_YAML_LENGTH) {
    if (looksLikeJson) throw new InputError(`not valid JSON: ${quote(jsonFault, 120)}`);
    throw new InputError(`the limit for YAML is ${MAX_YAML_LENGTH} characters; use JSON`, 'too-large');
  }
  // JSON with trailing commas is YAML too, once any comments of the `//` kind are gone.
  const yaml = looksLikeJson ? text.replace(/"(?:[^"\\\n]|\\.)*"?|\/\/.*/g, keepIfString) : text;
  try {
    // Text pasted from a web page has no-break spaces, which YAML does not take for indentation.
    return parseYaml(yaml.replaceAll('\u00a0', ' '), looksLikeJson ? 'JSON' : 'YAML');
  } catch (error) {
    if (error instanceof InputError) throw error;
    // An alias that is unknown or multiplies without bound, or nesting deeper than the stack.
    throw new InputError(`not valid YAML: ${quote(messageOf(error), 120)}`);
  }
}

function keepIfString(match: string): string {
  return match.startsWith('"') ? match : '';
}

function parseYaml(text: string, format: string): unknown {
  const lineCounter = new LineCounter();
  const refuse = (offset: number, cause: string): never => {
    throw new InputError(`line ${lineCounter.linePos(offset).line}: not valid ${format}: ${cause}`);
  };
  const document = parseDocument(text, {
    schema: 'failsafe',
    customTags: ['null'],
    merge: true,
    lineCounter,
    prettyErrors: false,
    logLevel: 'error',
    // The parser's own check takes time by the square of a map's size.
    uniqueKeys: false,
  });
  const [error] = document.errors;
  if (error) refuse(error.pos[0], error.message.replace(/\n.*/s, '').slice(0, 120));
  visit(document, {
    Map(_, { items }) {
      const seen = new Set<unknown>();
      for (const { key } of items) {
        if (!isScalar(key)) continue;
        if (seen.has(key.value)) refuse(key.range?.[0] ?? 0, `${quote(String(key.value))} is given twice`);
        seen.add(key.value);
      }
    },
  });
  return document.toJS();
}
