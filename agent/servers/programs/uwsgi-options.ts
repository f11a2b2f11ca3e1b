import { posix } from 'node:path';
import { orNull } from '../system/processes.js';
import type { ServerProcess } from '../system/server-process.js';
import { parseIni } from '../system/words.js';
import { xmlElements } from './xml.js';

type Option = [name: string, value: string];

export interface UwsgiOptions {
  /** The values of these options, in the order given. */
  all(...names: string[]): string[];
  isOn(name: string): boolean;
  /** Every config file could be read, and the command line is intact. */
  isWhole: boolean;
}

const SHORT_OPTIONS: Record<string, string> = {
  s: 'socket',
  p: 'processes',
  d: 'daemonize',
  L: 'disable-logging',
  x: 'xml',
  y: 'yaml',
  j: 'json',
};
/** The format of the file that an option loads. `include` and `inherit` go by the file's name. */
const FORMATS: Record<string, string> = {
  ini: 'ini',
  xml: 'xml',
  xmlconfig: 'xml',
  yaml: 'yaml',
  yml: 'yaml',
  json: 'json',
  js: 'json',
};
const CONFIG_NAME = /\.(ini|xml|ya?ml|json|js)(?::\w+)?$/;
/** Options that the environment commonly gives, as UWSGI_NAME. */
const FROM_ENVIRONMENT = ['ini', 'processes', 'workers', 'threads', 'socket', 'http', 'http-socket', 'stats'];
const MAX_DEPTH = 8;

function optionsOfArguments(args: readonly string[]): Option[] {
  return args.flatMap((word, index): Option[] => {
    const [, long, attached] = /^--([^=]+)(?:=(.*))?$/s.exec(word) ?? [];
    const [, letter = '', rest] = /^-[ML]*([a-zA-Z])(.+)?$/s.exec(word) ?? [];
    const name = long ?? SHORT_OPTIONS[letter];
    const next = args[index + 1];
    if (name !== undefined) return [[name, attached ?? rest ?? (next?.startsWith('-') ? '' : (next ?? ''))]];
    const previous = optionsOfArguments(args.slice(Math.max(0, index - 1), index))[0]?.[0] ?? '';
    const isLoaded = Object.hasOwn(FORMATS, previous) || ['include', 'inherit'].includes(previous);
    return CONFIG_NAME.test(word) && !isLoaded && !/touch|reload/.test(previous) ? [['include', word]] : [];
  });
}

function parseConfig(text: string, format: string, section: string): Option[] | null {
  if (format === 'ini') {
    return parseIni(text).flatMap((entry): Option[] =>
      entry.section === section ? [[entry.key, entry.value]] : [],
    );
  }
  if (format === 'xml') return xmlElements(text)?.map(({ name, text: value }) => [name, value]) ?? null;
  // uWSGI's own YAML reader takes one level of keys, which may repeat.
  if (format === 'yaml') {
    return Array.from(text.matchAll(/^[ \t]+([\w-]+): *(.*)/gm), ([, key = '', value = '']) => [
      key,
      value.trim(),
    ]);
  }
  return orNull(() =>
    Object.entries(JSON.parse(text)[section] as Record<string, unknown>).flatMap(([key, value]) =>
      [value].flat().map((item): Option => [key, String(item)]),
    ),
  );
}

/** From the command line, the environment and config files, with the variables of "Configuring uWSGI". */
export function readUwsgiOptions(server: ServerProcess): UwsgiOptions {
  const { master } = server;
  // With auto-procname or procname, a title replaces the command line.
  const args = master.args.length > 1 ? master.args.slice(1) : server.unitArguments('uwsgi');
  const options: Option[] = [];
  let isWhole = args !== null;

  function load([name, value]: Option, depth: number): void {
    const isInclude = name === 'include' || name === 'inherit';
    const format = FORMATS[isInclude ? (CONFIG_NAME.exec(value)?.[1] ?? 'ini') : name];
    if (typeof format !== 'string') return void options.push([name, value]);
    const [file = '', section = 'uwsgi'] = value.split(':');
    const path = server.resolve(file);
    const text = path === null || depth > MAX_DEPTH ? null : server.files.read(path);
    const found = path === null || text === null ? null : parseConfig(withMagic(text, path), format, section);
    isWhole &&= found !== null;
    let conditions = 0;
    for (const [key, item] of found ?? []) {
      if (/^(?:if|for)(?:-|$)/.test(key)) conditions++;
      else if (/^end-?(?:if|for)$/.test(key)) conditions--;
      // What a condition sets is unknown, which is neither its value nor the default.
      else if (conditions > 0) options.push([key, '']);
      else load([key, item.startsWith(':') && Object.hasOwn(FORMATS, key) ? path + item : item], depth + 1);
    }
  }

  for (const name of FROM_ENVIRONMENT) {
    const value = server.variable(`UWSGI_${name.toUpperCase().replace('-', '_')}`);
    if (value) load([name, value], 0);
  }
  for (const option of optionsOfArguments(args ?? [])) load(option, 0);

  const expand = (value: string): string =>
    value
      .replace(/%\(([\w-]+)\)/g, (whole, name) => options.findLast(([key]) => key === name)?.[1] ?? whole)
      .replace(/\$\((\w+)\)/g, (whole, name) => server.variable(name) ?? whole);
  const all = (...names: string[]): string[] =>
    options.filter(([name]) => names.includes(name)).map(([, value]) => expand(value));
  return { all, isWhole, isOn: (name) => all(name).some((value) => !/^(?:false|off|no|n|0)$/i.test(value)) };
}

function withMagic(text: string, path: string): string {
  const { dir, name, base } = posix.parse(path);
  const magic: Record<string, string> = {
    d: `${dir}/`,
    p: path,
    s: base,
    n: name,
    c: posix.basename(dir),
  };
  return text.replace(/%([dpsnc])/g, (whole, letter: string) => magic[letter] ?? whole);
}
