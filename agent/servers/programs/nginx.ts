import { posix } from 'node:path';
import { formatAddress, parseAddress, type Address } from '../system/addresses.js';
import type { ServerProcess } from '../system/server-process.js';
import { lastOption, splitWords } from '../system/words.js';
import type { AccessLog, ServerProgram, StatisticsEndpoint } from './program.js';

const MASTER_TITLE = 'nginx: master process ';
/** The config file and prefix of packages, of a build from source, and of OpenResty. */
const USUAL_LAYOUTS = [
  ['/etc/nginx/nginx.conf', '/usr/share/nginx'],
  ['/usr/local/nginx/conf/nginx.conf', '/usr/local/nginx'],
  ['/usr/local/openresty/nginx/conf/nginx.conf', '/usr/local/openresty/nginx'],
] as const;
const TOKEN = /#.*|"((?:\\.|[^"\\])*)"|'((?:\\.|[^'\\])*)'|[;{}]|(?:\$\{\w+\}|\\.|[^\s;{}])+/g;
const MAX_DEPTH = 16;

interface Directive {
  name: string;
  args: string[];
  block: Directive[];
}

/** An include is relative to the directory of the main file, and is put in its directive's place. */
function parseDirectives(server: ServerProcess, text: string, directory: string): Directive[] {
  const top: Directive[] = [];
  const blocks: Directive[][] = [];
  let words: string[] = [];
  for (const [token, doubleQuoted, singleQuoted] of text.matchAll(TOKEN)) {
    if (token.startsWith('#')) continue;
    if (!/^[;{}]$/.test(token)) {
      words.push(doubleQuoted ?? singleQuoted ?? token);
      continue;
    }
    const [name = '', ...args] = words;
    const directive: Directive = { name, args, block: [] };
    const siblings = blocks.at(-1) ?? top;
    words = [];
    if (token === '}') blocks.pop();
    else if (name !== 'include') siblings.push(directive);
    else for (const found of readDirectives(server, args[0] ?? '', directory)) siblings.push(found);
    if (token === '{') blocks.push(directive.block);
  }
  return top;
}

function readDirectives(server: ServerProcess, pattern: string, directory: string): Directive[] {
  return server.files.include(posix.resolve(directory, pattern), (text) =>
    parseDirectives(server, text, directory),
  );
}

const named = (directives: readonly Directive[], wanted: string): Directive[] =>
  directives.filter(({ name }) => name === wanted);
const flatten = (directives: readonly Directive[], depth = 0): Directive[] =>
  depth > MAX_DEPTH
    ? []
    : directives.flatMap((directive) => [directive, ...flatten(directive.block, depth + 1)]);

function listensOf({ block }: Directive): { address: Address; flags: string[] }[] {
  const listens = named(block, 'listen').map(({ args }) => args);
  return (listens.length > 0 ? listens : [['80']]).flatMap(([text, ...flags]) =>
    parseAddress(text, 80).map((address) => ({ address, flags })),
  );
}

/** Only where a request by IP address reaches that block: another might pass it on to an application. */
function statisticsOf(servers: readonly Directive[]): StatisticsEndpoint[] {
  const listens = servers.flatMap((server) => listensOf(server).map((listen) => ({ server, ...listen })));
  return servers.flatMap((server) => {
    const status = named(flatten(server.block), 'location').find(
      ({ args, block }) => named(block, 'stub_status').length > 0 && !/^[~@]/.test(args[0] ?? ''),
    );
    if (!status) return [];
    const isNamedByAddress = named(server.block, 'server_name').some(({ args }) =>
      args.includes('127.0.0.1'),
    );
    return listensOf(server).flatMap(({ address }) => {
      const rivals = listens.filter((other) => formatAddress(other.address) === formatAddress(address));
      const chosen =
        rivals.find(({ flags }) => flags.some((flag) => flag.startsWith('default'))) ?? rivals[0];
      const isPlain = rivals.every(
        ({ flags }) => !flags.some((flag) => /^(?:ssl|quic|proxy_protocol)$/.test(flag)),
      );
      if (!isPlain || (chosen?.server !== server && !isNamedByAddress)) return [];
      return {
        scheme: 'http',
        address,
        path: status.args.at(-1)?.replace(/^=/, ''),
        label: 'its stub_status page',
      };
    });
  });
}

function logsOf(http: readonly Directive[], prefix: string): AccessLog[] {
  const formats = new Map(
    named(http, 'log_format').map(({ args: [name, ...parts] }) => [name, parts.join('')]),
  );
  const given = named(flatten(http), 'access_log').map(({ args }) => args);
  // Without the directive, it logs where it was built to.
  const logs = given.length > 0 ? given : [['logs/access.log'], ['/var/log/nginx/access.log']];
  return logs.flatMap(([path = 'off', format, ...options]) => {
    if (/^off$|^syslog:|\$/.test(path) || options.some((option) => /^(?:if=|gzip)/.test(option))) return [];
    return {
      path: posix.resolve(prefix, path),
      durationUnit: formats.get(format)?.includes('$request_time') ? 'auto' : undefined,
      isBuffered: options.some((option) => option.startsWith('buffer=')),
    };
  });
}

export const nginx: ServerProgram = {
  name: 'nginx',
  // With master_process off there is no title.
  isMaster: ({ title, program }) => title.startsWith(MASTER_TITLE) || program === 'nginx',
  countingStep: 'Add location = /nginx_status { stub_status; } to a server block that listens on 127.0.0.1.',
  describe(server) {
    const { title, args: ownArgs } = server.master;
    const args = title.startsWith(MASTER_TITLE) ? splitWords(title.slice(MASTER_TITLE.length)) : ownArgs;
    const layouts = USUAL_LAYOUTS.filter(([config]) => server.files.isFile(config));
    const [usualConfig, usualPrefix] =
      layouts.find(([, top]) => args[0]?.startsWith(top)) ?? layouts[0] ?? USUAL_LAYOUTS[0];
    const prefix = server.resolve(lastOption(args, '-p') ?? usualPrefix);
    if (prefix === null) return { addresses: [] };
    const path = posix.resolve(prefix, lastOption(args, '-c') ?? usualConfig.replace(`${usualPrefix}/`, ''));
    const http = named(readDirectives(server, path, posix.dirname(path)), 'http').flatMap(
      ({ block }) => block,
    );
    const servers = named(http, 'server');
    return {
      addresses: servers.flatMap(listensOf).map(({ address }) => address),
      statistics: statisticsOf(servers),
      logs: servers.length > 0 ? logsOf(http, prefix) : [],
    };
  },
};
