import type { ServerProcess } from '../system/server-process.js';

const LITERAL = /^(?:"([^"#{\\]*)"|'([^'\\]*)'|(\d+))$/;
const CONVERSION = /^(?:int|str|Integer)\((.*)\)$|^(.*)\.to_i$/;
/** `os.getenv("A", 4)`, `os.environ["A"]`, `ENV.fetch("A") { 4 }`, `ENV["A"] || 4` and their kin. */
const VARIABLE =
  /^(?:(?:os\.)?(?:getenv|environ(?:\.get)?)|ENV(?:\.fetch)?)[([]["'](\w+)["'](?:, ?(.+))?[)\]](?: ?\{ ?(.+?) ?\}| ?(?:\|\||or) ?(.+))?$/;
const MAX_EXPRESSION_LENGTH = 500;

/**
 * The value of a Python or Ruby expression that is a literal, or an environment variable with a default.
 * Null for anything else: config files are never run.
 */
export function scriptValue(expression: string, server: ServerProcess): string | null {
  if (expression.length > MAX_EXPRESSION_LENGTH) return null;
  const text = expression.replace(/^((?:"[^"]*"|'[^']*'|[^"'#])*)#.*/, '$1').trim();
  const literal = LITERAL.exec(text);
  if (literal) return literal[1] ?? literal[2] ?? literal[3] ?? null;
  const conversion = CONVERSION.exec(text) ?? /^\((.*)\)$/.exec(text);
  if (conversion) return scriptValue(conversion[1] ?? conversion[2] ?? '', server);
  const [, name, ...defaults] = VARIABLE.exec(text) ?? [];
  const value = name === undefined ? null : server.variable(name);
  return value === undefined ? scriptValue(defaults.find(Boolean) ?? '', server) : value;
}

/** The items of a list or of a call's arguments. A comma inside brackets or quotes parts nothing. */
export function splitItems(text: string): string[] {
  const items = text.slice(0, 4 * MAX_EXPRESSION_LENGTH).match(/(?:"[^"]*"|'[^']*'|\([^)]*\)+|[^,"'(])+/g);
  return (items ?? []).map((item) => item.trim()).filter(Boolean);
}

/** The same for one value or a list of them. */
export function scriptValues(expression: string, server: ServerProcess): string[] | null {
  const list = /^\[([^\]]*)\]/.exec(expression)?.[1];
  const values = (list === undefined ? [expression] : splitItems(list)).map((item) =>
    scriptValue(item, server),
  );
  return values.every((value) => value !== null) ? values : null;
}
