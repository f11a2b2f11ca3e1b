import { Option, type Command } from 'commander';
import { ROLES, type ImportOptions } from '../importers/files/input/options.js';
import { InputError, messageOf, quote } from '../shared/errors.js';
import { DAY_SECONDS, parseNumber, parseSeconds } from '../shared/units.js';
import { repeated } from './flags.js';

/** What commander makes of the flags that addImportFlags adds. */
export interface ImportFlags extends Pick<ImportOptions, 'timeZone' | 'dateOrder' | 'decimal'> {
  period?: string;
  column?: string[];
  unit?: string[];
  shift?: string[];
  where?: string[];
  weight?: string[];
  logPattern?: string;
}

const ROLE = new RegExp(`^(${ROLES.join('|')}|cpu)(?=:|$)`, 'i');
const MAX_SECONDS = 100 * 365 * DAY_SECONDS;

export function addImportFlags(command: Command): Command {
  return command
    .option('--period <duration>', 'what a measurement table covers, or each row of a file with no times')
    .option(
      '--column <role=name>',
      `what a column or field holds: ${ROLES.join(', ')}, or a resource such as cpu (repeatable)`,
      repeated,
    )
    .option(
      '--unit <name=unit>',
      "a column's unit: /s, /5m, count, total; percent, ratio, cores, core-percent, millicores, total-s; s, ms, us (repeatable)",
      repeated,
    )
    .option(
      '--where <name=value>',
      'keep only such rows, lines or series; also !=, and =~ or !~ with a pattern (repeatable)',
      repeated,
    )
    .option(
      '--weight <file=factor>',
      "count each of a file's requests this many times, as for a sampled log (repeatable)",
      repeated,
    )
    .option(
      '--log-pattern <regex>',
      'split the lines of an unknown log by named groups: time, duration, path, status',
    )
    .option('--time-zone <zone>', 'the zone of times written without one, such as Europe/Berlin or +05:30')
    .addOption(
      new Option('--date-order <order>', 'how to read a date such as 01/02/26').choices([
        'dmy',
        'mdy',
        'ymd',
      ]),
    )
    .addOption(
      new Option('--decimal <mark>', 'how to read a number such as 1,234').choices(['point', 'comma']),
    )
    .option('--shift <file=duration>', "move a file's times, as in sar.txt=-2h (repeatable)", repeated);
}

/** Splits at the first `=` or the last, whichever leaves the user's own name whole. */
function pair(text: string, split: number, flag: string, example: string): [string, string] {
  const sides: [string, string] = [text.slice(0, split).trim(), text.slice(split + 1).trim()];
  if (split < 0 || sides.includes(''))
    throw new InputError(`${flag}: ${quote(text)} is not a pair such as ${example}`);
  return sides;
}

function boundedSeconds(text: string, flag: string): number {
  const seconds = parseSeconds(text, flag);
  if (seconds > MAX_SECONDS) throw new InputError(`${flag}: ${quote(text)} is over 100 years`);
  return seconds;
}

function parsePattern(source: string, flag: string): RegExp {
  try {
    // Python and Go write a named group with a P.
    return new RegExp(source.replaceAll('(?P<', '(?<'));
  } catch (error) {
    throw new InputError(`${flag}: ${messageOf(error)}`);
  }
}

/** The operators are Prometheus's, and so a pattern must match the whole value. */
function parseFilter(text: string): { column: string; accepts: (value: string) => boolean } {
  const [, column, operator = '', wanted = ''] = /^(.+?)\s*(=~|!~|!=|=)\s*(.*)$/s.exec(text) ?? [];
  if (!column)
    throw new InputError(`--where: ${quote(text)} is not a condition such as host=web1 or path!~/health.*`);
  const pattern = operator.endsWith('~') && parsePattern(`^(?:${wanted})$`, '--where');
  return {
    column,
    accepts: (value) => (pattern ? pattern.test(value) : value === wanted) !== operator.startsWith('!'),
  };
}

export function importOptionsFromFlags(flags: ImportFlags): ImportOptions {
  const { timeZone, dateOrder, decimal } = flags;
  const periodSeconds = flags.period === undefined ? undefined : boundedSeconds(flags.period, '--period');
  if (periodSeconds === 0) throw new InputError('--period: it must be longer than 0');
  return {
    periodSeconds,
    timeZone,
    dateOrder,
    decimal,
    columns: flags.column?.map((text) => {
      const [role, column] = pair(text, text.indexOf('='), '--column', 'throughput=txn_rate or cpu=3');
      return { role: role.replace(ROLE, (known) => known.toLowerCase()), column };
    }),
    units: flags.unit?.map((text) => {
      const [column, unit] = pair(text, text.lastIndexOf('='), '--unit', 'cpu_util=percent');
      return { column, unit };
    }),
    filters: flags.where?.map(parseFilter),
    logPattern: flags.logPattern === undefined ? undefined : parsePattern(flags.logPattern, '--log-pattern'),
    weights: flags.weight?.map((text) => {
      const [file, factor] = pair(text, text.lastIndexOf('='), '--weight', 'access.log=10');
      const weight = parseNumber(factor, '--weight');
      if (!(weight >= 1e-9 && weight <= 1e9))
        throw new InputError(`--weight: ${quote(factor)} is not a factor such as 10 or 0.5`);
      return { file, weight };
    }),
    shifts: flags.shift?.map((text) => {
      const [file, duration] = pair(text, text.lastIndexOf('='), '--shift', 'sar.txt=-2h');
      const seconds = boundedSeconds(duration.replace(/^[+-]/, ''), '--shift');
      return { file, seconds: duration.startsWith('-') ? -seconds : seconds };
    }),
  };
}
