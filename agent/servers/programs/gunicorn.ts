import { sumOf } from '../../../shared/arithmetic.js';
import { parseAddress, type Address } from '../system/addresses.js';
import type { ServerProcess } from '../system/server-process.js';
import { countOf, optionValues, splitWords } from '../system/words.js';
import type { AccessLog, ServerProgram, WorkerPool } from './program.js';
import { scriptValues } from './script-values.js';

const DEFAULT_PORT = 8000;

/** A setting's values; null when the config file computes them, and none when nothing that we read sets it. */
type Setting = (name: string, ...flags: string[]) => string[] | null;

interface Settings {
  get: Setting;
  /** Nothing that we could not read is likely to set anything. */
  isWhole: boolean;
}

/** The command line overrides GUNICORN_CMD_ARGS, which overrides the config file (gunicorn's "Configuration Overview"). */
function readSettings(server: ServerProcess): Settings {
  const { master } = server;
  const args = master.title.startsWith('gunicorn: ') ? server.unitArguments('gunicorn') : master.command;
  const lists = [args ?? [], splitWords(server.variable('GUNICORN_CMD_ARGS') ?? '')];
  const given = (...flags: string[]): string[] | undefined =>
    lists.map((list) => optionValues(list, ...flags)).find((values) => values.length > 0);
  const named = given('-c', '--config')?.at(-1);
  const config = server.read(named?.replace(/^file:/, '') ?? 'gunicorn.conf.py');
  // Those who size the pool on the command line seldom keep a gunicorn.conf.py too.
  const needsNoFile =
    named === undefined && (server.files.unreadable.size === 0 || !!given('-w', '--workers'));
  return {
    isWhole: args !== null && (config !== null || needsNoFile),
    get(name, ...flags) {
      const assignment = new RegExp(
        String.raw`^([ \t]*)${name}\s*(?::[^=\n]*)?=\s*(\[[^\]]{0,2000}\]|.*)`,
        'gm',
      );
      const [, indent, expression] = [...(config ?? '').matchAll(assignment)].at(-1) ?? [];
      // An indented assignment depends on a condition.
      return (
        given(...flags) ?? (expression === undefined ? [] : indent ? null : scriptValues(expression, server))
      );
    },
  };
}

function poolsOf(server: ServerProcess, { get, isWhole }: Settings, addresses: Address[]): WorkerPool[] {
  const classes = get('worker_class', '-k', '--worker-class');
  const workerClass = classes?.at(-1);
  if (workerClass !== undefined && !/(?:^|#)(?:sync|gthread)$|(?:Sync|Thread)Worker$/.test(workerClass))
    return [];
  const workers = server.master.children.filter(({ name }) => !/^(?:sh|bash|dash)$/.test(name));
  const given = get('threads', '--threads');
  const areSingle = workers.every(({ threadCount }) => threadCount === 1);
  const unstated = (given && isWhole) || areSingle ? 1 : null;
  const threads = countOf(given?.at(-1)) ?? unstated;
  // More than one thread turns the sync worker into gthread.
  const isThreaded = threads !== 1 || /thread/i.test(workerClass ?? '');
  const hasOneProcess = isThreaded && workers.length === 1;
  const processes = countOf(get('workers', '-w', '--workers')?.at(-1)) ?? workers.length;
  return [
    {
      name: 'gunicorn',
      setting: hasOneProcess ? '--threads' : threads === 1 ? '--workers' : '--workers × --threads',
      size: threads && processes * threads,
      // A threaded worker starts its threads as it needs them.
      seen: sumOf(workers, (worker) => threads ?? Math.max(1, worker.workingThreadCount() - 1)),
      isFixed: threads !== null,
      isAssumed: workerClass === undefined && !(classes && isWhole),
      workers: hasOneProcess ? [] : workers,
      threadsPerWorker: threads ?? undefined,
      addresses,
      connections: isThreaded ? 'shared' : 'one-request',
    },
  ];
}

const DURATION_UNITS = [
  [/%\(L\)s/, 'auto'],
  [/%\(D\)s/, 'us'],
  [/%\(M\)s/, 'ms'],
] as const;

function logsOf(server: ServerProcess, { get }: Settings): AccessLog[] {
  const named = get('accesslog', '--access-logfile')?.at(-1);
  const path = named === '-' ? server.outputFile(1) : named && server.resolve(named);
  const format = get('access_log_format', '--access-logformat')?.at(-1) ?? '';
  return path ? [{ path, durationUnit: DURATION_UNITS.find(([atom]) => atom.test(format))?.[1] }] : [];
}

export const gunicorn: ServerProgram = {
  name: 'gunicorn',
  isMaster: ({ program, title }) => /^gunicorn3?$/.test(program) || title.startsWith('gunicorn: master'),
  hasPools: true,
  countingStep: 'Start it with --access-logfile FILE, and end --access-logformat with %(L)s for durations.',
  describe(server) {
    const settings = readSettings(server);
    const binds = settings.get('bind', '-b', '--bind');
    const usual = binds?.length === 0 && settings.isWhole ? [server.variable('PORT') ?? '127.0.0.1'] : [];
    const addresses = [...(binds ?? []), ...usual].flatMap((bind) => parseAddress(bind, DEFAULT_PORT));
    return { addresses, pools: poolsOf(server, settings, addresses), logs: logsOf(server, settings) };
  },
};
