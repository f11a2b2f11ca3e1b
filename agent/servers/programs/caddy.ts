import { posix } from 'node:path';
import { parseAddress } from '../system/addresses.js';
import { orNull } from '../system/processes.js';
import type { ServerProcess } from '../system/server-process.js';
import { lastOption, logicalLines, splitWords } from '../system/words.js';
import type { ServerProgram } from './program.js';

const DEFAULT_ADMIN = 'localhost:2019';
/** Caddy times each handler, so a request counts once more for each that only passes it on. */
const METRIC =
  'caddy_http_request_duration_seconds{handler!~"authentication|encode|headers|log_append|map|push|request_body|rewrite|templates|tracing|vars"}';

interface CaddyConfig {
  /** `off` when it has none. */
  admin?: string;
  listens: string[];
  accessLogs: string[];
}

interface JsonConfig {
  admin?: { disabled?: boolean; listen?: string };
  apps?: { http?: { servers?: Record<string, { listen?: string[] }> } };
  logging?: { logs?: Record<string, { include?: string[]; writer?: { filename?: string } }> };
}

function parseJson(text: string): CaddyConfig {
  const { admin, apps, logging } = JSON.parse(text) as JsonConfig;
  const isForAccess = (name: string): boolean => name.startsWith('http.log.access');
  return {
    admin: admin?.disabled ? 'off' : admin?.listen?.toString(),
    listens: Object.values(apps?.http?.servers ?? {}).flatMap(({ listen = [] }) => listen.map(String)),
    accessLogs: Object.values(logging?.logs ?? {}).flatMap(({ include, writer }) =>
      include?.some(isForAccess) ? (writer?.filename?.toString() ?? []) : [],
    ),
  };
}

function readLines(server: ServerProcess, pattern: string): string[][] {
  const expand = (text: string): string =>
    text.replace(
      /\{\$(\w+)(?::([^}\n]*))?\}/g,
      (_, name: string, usual = '') => server.variable(name) ?? usual,
    );
  return server.files.include(pattern, (text, path) =>
    logicalLines(expand(text))
      .map(splitWords)
      .filter((words) => words.length > 0)
      .flatMap((words) =>
        words[0] === 'import' && words[1]
          ? readLines(server, posix.resolve(posix.dirname(path), words[1]))
          : [words],
      ),
  );
}

/** The block with no name holds the global options, and its `log` is not an access log. */
function parseCaddyfile(lines: readonly string[][]): CaddyConfig {
  const config: CaddyConfig = { listens: [], accessLogs: [] };
  const blocks: string[] = [];
  for (const words of lines) {
    const [name = '', first, second] = words;
    const isGlobal = blocks[0] === '{';
    if (isGlobal && name === 'admin' && first !== '{') config.admin = first;
    if (!isGlobal && name === 'output' && first === 'file' && second) config.accessLogs.push(second);
    // A file with one site needs no braces, and then starts with its address.
    if (blocks.length === 0 && (words.at(-1) === '{' || config.listens.length === 0)) {
      config.listens.push(...words.flatMap((word) => word.split(',')).filter((word) => /^[^({}]/.test(word)));
    }
    if (words.at(-1) === '{') blocks.push(name);
    else if (name === '}') blocks.pop();
  }
  return config;
}

function readConfig(server: ServerProcess): CaddyConfig | null {
  const path = server.resolve(lastOption(server.master.args, '--config', '-c') ?? 'Caddyfile');
  if (path === null) return null;
  if (!path.endsWith('.json')) return parseCaddyfile(readLines(server, path));
  return orNull(() => parseJson(server.files.read(path) ?? ''));
}

export const caddy: ServerProgram = {
  name: 'caddy',
  isMaster: ({ name }) => name === 'caddy',
  countingStep:
    'Turn on metrics in the global options of its Caddyfile (inside servers { } before Caddy 2.9), or give its site log { output file FILE }.',
  describe(server) {
    const config = readConfig(server);
    const isKnown = config !== null && server.files.unreadable.size === 0;
    const admin = config?.admin ?? (isKnown ? (server.variable('CADDY_ADMIN') ?? DEFAULT_ADMIN) : undefined);
    return {
      addresses: (config?.listens ?? []).flatMap((site) =>
        parseAddress(site, site.startsWith('http:') ? 80 : 443),
      ),
      statistics: parseAddress(admin).map((address) => ({
        scheme: 'http',
        address,
        path: '/metrics',
        metric: METRIC,
        label: 'the metrics of its admin endpoint',
      })),
      logs: (config?.accessLogs ?? [])
        .flatMap((path) => server.resolve(path) ?? [])
        .map((path) => ({ path, durationUnit: 'auto' })),
    };
  },
};
