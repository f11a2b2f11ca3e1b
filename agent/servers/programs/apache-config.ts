import { posix } from 'node:path';
import type { ServerProcess } from '../system/server-process.js';
import { lastOption, logicalLines, optionValues, splitWords } from '../system/words.js';

/** A directive that is in force, or a section such as `<VirtualHost>`. Names are in lower case. */
export interface ApacheDirective {
  name: string;
  args: string[];
  /** The sections around it, outermost first, conditions aside. */
  within: ApacheDirective[];
}

export interface ApacheConfig {
  directives: ApacheDirective[];
  /** Such as `mpm_event` and `status`. */
  modules: Set<string>;
  serverRoot: string;
}

/** Of Debian, Red Hat and Alpine, SUSE, and a build from source such as the Docker image. */
const USUAL_CONFIGS = [
  ['/etc/apache2', 'apache2.conf'],
  ['/etc/httpd', 'conf/httpd.conf'],
  ['/etc/apache2', 'httpd.conf'],
  ['/usr/local/apache2', 'conf/httpd.conf'],
] as const;
/** Those that distributions compile in. */
const BUILT_IN_MODULES = ['core', 'so', 'http', 'log_config', 'logio', 'version', 'unixd', 'watchdog'];

const MAX_NESTING = 32;

/** `mod_status.c` and `status_module` name one module, as do `prefork.c` and `mpm_prefork_module`. */
function moduleOf(text: string): string {
  return text.replace(/^mod_|\.c$|_module$/g, '').replace(/^(?=prefork$|worker$|event$)/, 'mpm_');
}

/** Debian's start script takes variables from this file. Its suffix is for instances beside the first. */
function readEnvvars(server: ServerProcess, directory: string): Map<string, string> {
  const suffix = /^\/etc\/apache2(-.+)$/.exec(directory)?.[1] ?? '';
  const lines = (server.files.read(`${directory}/envvars`) ?? '').matchAll(/^export (APACHE_\w+)=(\S+)/gm);
  return new Map(Array.from(lines, ([, name = '', value = '']) => [name, value.replace('$SUFFIX', suffix)]));
}

/** Follows Include, Define, IfDefine and IfModule as httpd does ("Configuration Files" in its manual). */
export function readApacheConfig(server: ServerProcess, knownModules: readonly string[] = []): ApacheConfig {
  const { args } = server.master;
  const [givenRoot, givenFile] = [lastOption(args, '-d'), lastOption(args, '-f')];
  const isPresent = ([root, file]: readonly [string, string]): boolean =>
    server.files.isFile(posix.resolve(givenRoot ?? root, givenFile ?? file));
  const [usualRoot, usualFile] = USUAL_CONFIGS.find(isPresent) ?? USUAL_CONFIGS[0];
  const config: ApacheConfig = {
    directives: [],
    modules: new Set([...BUILT_IN_MODULES, ...knownModules]),
    serverRoot: server.resolve(givenRoot ?? usualRoot) ?? usualRoot,
  };
  const mainPath = posix.resolve(config.serverRoot, givenFile ?? usualFile);
  if (!server.files.isFile(mainPath)) server.files.unreadable.add(mainPath);
  const envvars = readEnvvars(server, posix.dirname(mainPath));
  const defines = new Map(optionValues(args, '-D').map((name) => [name, '']));
  const sections: (ApacheDirective | boolean)[] = [];

  function conditionOf({ name, args: [subject = ''] }: ApacheDirective): boolean | undefined {
    const plain = subject.replace(/^!/, '');
    const isWanted = plain === subject;
    if (name === 'ifmodule') return config.modules.has(moduleOf(plain)) === isWanted;
    if (name === 'ifdefine') return defines.has(plain) === isWanted;
    if (name === 'iffile') return server.files.isFile(posix.resolve(config.serverRoot, plain)) === isWanted;
    // It is mostly there to tell 2.2 from 2.4.
    if (name === 'ifversion') return !subject.startsWith('<');
    return name === 'macro' ? false : undefined;
  }

  function apply(directive: ApacheDirective): ApacheDirective[] {
    const [first = '', second = ''] = directive.args;
    if (directive.name === 'define') defines.set(first, second);
    if (directive.name === 'undefine') defines.delete(first);
    if (directive.name === 'serverroot') config.serverRoot = posix.resolve(config.serverRoot, first);
    if (directive.name === 'loadmodule') config.modules.add(moduleOf(first));
    if (!/^include(?:optional)?$/.test(directive.name)) return [directive];
    return server.files.include(posix.resolve(config.serverRoot, first), (text) =>
      logicalLines(text).flatMap(readLine),
    );
  }

  function readLine(text: string): ApacheDirective[] {
    const line = text.trim();
    if (line.startsWith('</')) sections.pop();
    if (/^(?:#|<\/|$)/.test(line)) return [];
    const isSection = line.startsWith('<');
    const expanded = (isSection ? line.slice(1).replace(/>$/, '') : line).replace(
      /\$\{(\w+)\}/g,
      (whole, name: string) => defines.get(name) ?? server.variable(name) ?? envvars.get(name) ?? whole,
    );
    const [name = '', ...words] = splitWords(expanded);
    const within = sections.slice(0, MAX_NESTING).filter((section) => typeof section === 'object');
    const directive = { name: name.toLowerCase(), args: words, within };
    if (isSection) sections.push(conditionOf(directive) ?? directive);
    return sections.slice(0, MAX_NESTING).includes(false) ? [] : apply(directive);
  }

  const main = logicalLines(server.files.read(mainPath));
  config.directives = [...optionValues(args, '-C'), ...main, ...optionValues(args, '-c')].flatMap(readLine);
  return config;
}
