import { readFileSync } from 'node:fs';
import type { HostFiles } from '../../host/files.js';
import type { TaskStat } from '../kernel/task-stat.js';

/** CPython and CRuby run one thread of a process at a time. */
export type Interpreter = 'python' | 'ruby';

/** The first row that matches wins. */
const PROGRAMS: [Interpreter | 'none', RegExp][] = [
  // JRuby, TruffleRuby and free-threaded Python (PEP 703) have no such lock.
  ['none', /^(?:java|jruby|truffleruby|libjvm|(?:lib)?python3\.\d+t)\b/],
  [
    'python',
    /^(?:(?:lib)?(?:python|pypy)[\d.]*m?|gunicorn|uvicorn|hypercorn|daphne|waitress|celery|cheroot|flask|\(wsgi)\b/,
  ],
  ['ruby', /^(?:(?:lib)?ruby[\d.]*|puma|sidekiq|bundle|rails|rackup|passenger)\b/i],
];

/** Which interpreter with a lock a process runs, if any. */
export function interpreterOf(files: HostFiles, { id, name }: TaskStat): Interpreter | undefined {
  // A capture may have no digest, and then the command's name has to do.
  const found =
    files.digest(`digest/interpreter/${id}`, (procfs) => recognize(`${procfs}/${id}`, name)) ?? match([name]);
  return found === 'python' || found === 'ruby' ? found : undefined;
}

function match(names: readonly string[]): string {
  return PROGRAMS.find(([, pattern]) => names.some((name) => pattern.test(name)))?.[0] ?? 'none';
}

/** Only a process's own user may see what it has mapped. Anyone may see its first argument, or its title. */
function recognize(directory: string, name: string): string {
  const read = (file: string): string => {
    try {
      return readFileSync(`${directory}/${file}`, 'latin1');
    } catch {
      return '';
    }
  };
  const mapped = read('maps').match(/(?<= r-xp .*\/)[^/\n]+$/gm);
  if (mapped) return match(mapped);
  const [command = ''] = read('cmdline').split(/[\0 ]/, 1);
  const program = command.slice(command.lastIndexOf('/') + 1);
  // uWSGI embeds one of several languages, and most often Python.
  return /^uwsgi/.test(program) ? 'python' : match([program, name]);
}
