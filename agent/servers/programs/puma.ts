import { sumOf } from '../../../shared/arithmetic.js';
import { parseAddress, type Address } from '../system/addresses.js';
import type { HostProcess } from '../system/processes.js';
import type { ServerProcess } from '../system/server-process.js';
import { countOf, lastOption } from '../system/words.js';
import type { ServerProgram, StatisticsEndpoint, WorkerPool } from './program.js';
import { scriptValue, splitItems } from './script-values.js';

/** `puma 6.4.2 (tcp://0.0.0.0:3000,unix:///run/app.sock) [app]`, which replaces the command line. */
const TITLE = /^puma \d[\w.]* \(([^)]*)\)/;
/** `puma srv tp 001`, and `puma threadpool` before version 5.6. */
const POOL_THREAD = /^puma (?:srv tp|threadpool)/;
/** With MRI, since Puma 5. */
const DEFAULT_MAX_THREADS = 5;

interface Config {
  /** Null when only the title is left of them. */
  args: string[] | null;
  /** The arguments of the last call of a setting, each null unless it is plain; undefined without a call. */
  call(name: string): (string | null)[] | undefined;
  text: string;
  isWhole: boolean;
}

function readConfig(server: ServerProcess): Config {
  const args = server.unitArguments('puma');
  const environment =
    lastOption(args ?? [], '-e', '--environment') ??
    ['APP_ENV', 'RACK_ENV', 'RAILS_ENV'].map((name) => server.variable(name)).find(Boolean);
  const named = lastOption(args ?? [], '-C', '--config');
  const paths = named ? [named] : [`config/puma/${environment ?? 'development'}.rb`, 'config/puma.rb'];
  const text = paths.map((path) => server.read(path)).find((found) => found !== null) ?? '';
  const lastMatch = (pattern: string): string[] => [...text.matchAll(new RegExp(pattern, 'gm'))].at(-1) ?? [];
  // Rails's template goes through a variable: `threads_count = ENV.fetch(...)`.
  const valueOf = (item: string): string | null =>
    scriptValue(/^[a-z_]\w*$/.test(item) ? (lastMatch(`^${item} *= *(.*)`)[1] ?? '') : item, server);
  return {
    args,
    text,
    isWhole: args !== null && server.files.unreadable.size === 0,
    call(name) {
      const [, indent, inBrackets, bare] = lastMatch(
        String.raw`^([ \t]*)${name}\b(?:\((.*)\)| *(?![ =])(.*))`,
      );
      if (indent === undefined) return undefined;
      // An indented call depends on a condition.
      return indent ? [null] : splitItems(inBrackets ?? bare ?? '').map(valueOf);
    },
  };
}

function maxThreadsOf(server: ServerProcess, config: Config): number | null {
  const given = lastOption(config.args ?? [], '-t', '--threads')?.split(':') ?? config.call('threads');
  if (given) return countOf(given.at(-1));
  const variables = ['PUMA_MAX_THREADS', 'MAX_THREADS'].map((name) => server.variable(name));
  if (!config.isWhole || variables.includes(null)) return null;
  return countOf(variables.find(Boolean)) ?? DEFAULT_MAX_THREADS;
}

function poolOf(server: ServerProcess, config: Config, addresses: Address[]): WorkerPool {
  const { master } = server;
  const workers = master.family().filter(({ title }) => title.startsWith('puma: cluster worker'));
  const serving = workers.length > 0 ? workers : [master];
  const threadsIn = (worker: HostProcess): number =>
    worker.threadNames().filter((name) => POOL_THREAD.test(name)).length;
  const maxThreads = maxThreadsOf(server, config);
  const seen = sumOf(serving, threadsIn);
  return {
    name: 'puma',
    setting: workers.length > 0 ? 'workers × threads' : 'threads',
    size: maxThreads && maxThreads * serving.length,
    seen,
    workers,
    threadsPerWorker: maxThreads ?? seen / serving.length,
    addresses,
    connections: 'shared',
  };
}

/** The control app wants a token unless told otherwise, and we take no secret from a config file. */
function statisticsOf(config: Config): StatisticsEndpoint[] {
  const [url] = config.call('activate_control_app') ?? [];
  const isOpen = /^activate_control_app.*no_token(?::| *=>) *true/m.test(config.text);
  const addresses = isOpen ? parseAddress(url ?? undefined) : [];
  return addresses.map((address) => ({ scheme: 'http', address, path: '/stats', label: 'its control app' }));
}

export const puma: ServerProgram = {
  name: 'puma',
  isMaster: ({ title }) => TITLE.test(title),
  hasPools: true,
  countingStep:
    "Add activate_control_app 'tcp://127.0.0.1:9293', no_token: true to config/puma.rb, or start it with --log-requests and send its output to a file.",
  describe(server) {
    const config = readConfig(server);
    const binds = TITLE.exec(server.master.title)?.[1]?.split(',') ?? [];
    const addresses = binds.flatMap((bind) => parseAddress(bind.replace(/\?.*/, '')));
    const output = server.outputFile(1);
    return {
      addresses,
      pools: [poolOf(server, config, addresses)],
      statistics: statisticsOf(config),
      logs: output === undefined ? [] : [{ path: output, durationUnit: 'auto', isGeneralOutput: true }],
    };
  },
};
