import { differences } from '../../../shared/arithmetic.js';
import { formatPercent } from '../../../shared/format.js';
import type { Interval } from '../../../shared/interval.js';
import { lowMedian } from '../../../shared/statistics.js';
import type { Input } from '../input/input.js';
import type { ImportOptions } from '../input/options.js';
import type { Recording } from '../input/source.js';
import { FILTERED_OUT, rowFilter } from '../input/stated.js';
import { surveyLines } from '../time/date-order.js';
import { TimeReader } from '../time/time-reader.js';
import { epochSeconds, parseWrittenTime, type WrittenDate } from '../time/written.js';
import { bannerDateIn, clean, parseBanner } from './banner.js';
import { parseFigure } from './figures.js';
import { SarClock, splitSarLine } from './sar-clock.js';

const HEADER = /\s(UID|USER|TGID|PID)\s.*\bCommand\s*$/;

export function looksLikePidstat(head: readonly string[]): boolean {
  return head.some((line) => line.length < 500 && line.includes('%usr') && HEADER.test(clean(line)));
}

/** The CPU time of the processes that pidstat lists, added up. */
export async function readPidstat(input: Input, options: ImportOptions): Promise<Recording> {
  const dates = await surveyLines(input, options.dateOrder, bannerDateIn, true);
  const times = new TimeReader(options.timeZone, dates);
  const busyCores = new Map<number, number>();
  const commands = new Set<string>();
  let banner = null as ReturnType<typeof parseBanner>;
  let date: WrittenDate | null = null;
  let clock = new SarClock();
  let columns: string[] = [];
  let filter = rowFilter([], input, options);
  await input.eachLine((raw, lineNumber) => {
    const text = clean(raw);
    const start = parseBanner(text);
    if (start) [banner, date, clock] = [start, parseWrittenTime(start.date)?.date ?? null, new SarClock()];
    const header = text.length < 500 && HEADER.exec(text);
    if (header) {
      columns = header[0].trim().split(/\s+/);
      filter = rowFilter(columns, input, options);
    }
    // With -H, and in old versions with -h, the time is in seconds since 1970.
    const epoch = epochSeconds(Number(/^\s*\d{10}\b/.exec(text)?.[0]));
    const line = epoch === null ? splitSarLine(text) : null;
    if (header || !columns.includes('%usr') || (epoch === null && !line)) return;
    const words = line?.words ?? text.trim().split(/\s+/).slice(1);
    const marks = words.slice(0, Number(/^([AP]M|[A-Z]{3,5})$/.test(words[0] ?? '')));
    const cells = words.slice(marks.length);
    const cell = (name: string): string =>
      name === 'Command' ? cells.slice(columns.length - 1).join(' ') : (cells[columns.indexOf(name)] ?? '');
    const time =
      epoch ?? (line && times.resolve({ date, secondsOfDay: clock.advance(line, marks), zone: null }));
    // %CPU is divided by the CPU count under -I, and these two never are.
    const cores = (parseFigure(cell('%usr')) + parseFigure(cell('%system'))) / 100;
    if (time === null || !(cores >= 0)) return input.skip(lineNumber, 'it does not fit its header');
    const reason = /^\d/.test(cell('TID'))
      ? "threads, whose time is in their process's"
      : filter.keeps(cell)
        ? null
        : FILTERED_OUT;
    busyCores.set(time, (busyCores.get(time) ?? 0) + (reason ? 0 : cores));
    if (reason) input.notes.dropRows(reason);
    else if (commands.size < 6) commands.add(cell('Command').slice(0, 30));
  });

  const servers = banner?.cpus || options.capacities?.cpu?.servers;
  if (!servers)
    throw input.error(
      'pidstat counts each CPU as 100%, and its first line, with their number, is missing; give it, as in --capacity cpu=4',
    );
  const samples = [...busyCores].sort(([a], [b]) => a - b);
  const seconds = lowMedian(differences(samples.map(([time]) => time)));
  if (!(seconds > 0))
    throw input.error(
      'this has only means since each process started; record intervals, as with: pidstat -p PID 10',
    );
  const intervals = samples.map(([time, cores]): Interval => {
    if (cores > 1.05 * servers)
      throw input.error(
        `its processes are ${formatPercent(cores / servers)} busy on ${servers} CPUs, over 100%; keep fewer with --where Command=NAME`,
      );
    return {
      time,
      seconds,
      completions: null,
      resources: { cpu: { kind: 'cpu', servers, busySeconds: Math.min(cores, servers) * seconds } },
    };
  });
  input.notes.use(
    `%usr + %system of ${[...commands].slice(0, 5).join(', ')}${commands.size > 5 ? ' and others' : ''}`,
    'cpu',
    'core-percent',
  );
  return {
    kind: 'recording',
    path: input.path,
    timing: times.timing,
    intervals,
    ...(banner && { host: banner.host }),
  };
}
