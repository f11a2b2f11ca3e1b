import { basename } from 'node:path';
import { sum, sumOf } from '../../../shared/arithmetic.js';
import { DEFAULT_CLASS } from '../../../shared/interval.js';
import { zip, type NonEmpty } from '../../../shared/lists.js';
import { DAY_SECONDS } from '../../../shared/units.js';
import { type RequestLog, type Warn } from '../input/source.js';
import { requestsIn, type LogGroup, type SpannedLog } from './log-requests.js';
import { withoutRepeats } from './repeats.js';
import { describeSpan, lengthOf, OVERLAP_SHARE, overlapSeconds, rangeOf, type Span } from './spans.js';

/** A busy log that falls silent this long, and resumes as busy, was not written meanwhile. */
const HOLE_SECONDS = 900;
const BUSY_REQUESTS_PER_MINUTE = 30;
const LONGEST_QUIET_SECONDS = DAY_SECONDS;

function coverageOf(logs: NonEmpty<SpannedLog>, warn: Warn): Span[] {
  const columns = logs.flatMap((log) => log.tracks.map(({ starts }) => starts));
  const starts = new Float64Array(sumOf(columns, ({ length }) => length));
  let place = 0;
  for (const column of columns) {
    starts.set(column, place);
    place += column.length;
  }
  const binSeconds = Math.max(...logs.map((log) => log.binSeconds));
  const reachSeconds = Math.max(60, binSeconds);
  const isBusy = (from: number): boolean =>
    sumOf(requestsIn(logs, { from, to: from + reachSeconds }), ({ count }) => count) >=
    (BUSY_REQUESTS_PER_MINUTE * reachSeconds) / 60;
  const covered: Span[] = [];
  for (const start of starts.sort()) {
    const last = covered.at(-1);
    const silence = start - (last?.to ?? start);
    const isHole =
      last &&
      (silence > LONGEST_QUIET_SECONDS ||
        (silence > HOLE_SECONDS && isBusy(last.to - reachSeconds) && isBusy(start)));
    if (isHole) {
      warn(
        'log-gap',
        `${logs[0].path} has no requests from ${describeSpan({ from: last.to, to: start })}. That time was left out as unlogged; add the missing file if there is one.`,
      );
    }
    if (!last || isHole) covered.push({ from: start, to: start + binSeconds });
    else last.to = start + binSeconds;
  }
  return covered;
}

/** What sets each name apart from the others: `WC0` for `run1_WC0_TIMES.csv` beside `run1_WC1_TIMES.csv`. */
function distinctNames(paths: readonly string[]): string[] {
  const areAlike = new Set(paths.map((path) => basename(path))).size < paths.length;
  const tokens = paths.map((path) =>
    (areAlike ? path : basename(path)).replace(/(\.(\d+|gz|log|csv|jsonl?|txt))+$/i, '').split(/[\W_]+/),
  );
  const names = tokens.map(
    (own) =>
      own.filter((token) => !tokens.every((other) => other.includes(token))).join('-') || own.join('-'),
  );
  return new Set(names).size === names.length ? names : [...paths];
}

/** Logs that run side by side are each a class; logs that follow each other are one. */
export function groupLogs(given: readonly RequestLog[], warn: Warn): LogGroup[] {
  const logs = withoutRepeats(given, warn).map((log) => ({ ...log, ...rangeOf(log) }));
  const stemOf = ({ path }: RequestLog): string =>
    path.replace(/\.gz$/, '').replace(/\.\d+$|[-_.]?\d{4}-?\d\d-?\d\d\w*/g, '');
  // Lines are written as requests end, so neighbouring files overlap a little.
  const runsBeside = (a: Span, b: Span): boolean =>
    overlapSeconds(a, b) > OVERLAP_SHARE * Math.min(lengthOf(a), lengthOf(b));
  const chains: [SpannedLog, ...SpannedLog[]][] = [];

  for (const log of logs.toSorted((a, b) => a.from - b.from)) {
    const open = chains.filter((chain) => !chain.some((other) => runsBeside(other, log)));
    const hasOwnChain = logs.some((other) => other !== log && runsBeside(other, log));
    const chain =
      open.find(([first]) => stemOf(first) === stemOf(log)) ?? (hasOwnChain ? undefined : open[0]);
    if (chain) chain.push(log);
    else chains.push([log]);
  }
  const names = chains.length === 1 ? [DEFAULT_CLASS] : distinctNames(chains.map(([first]) => first.path));
  return zip(chains, names).map(([chain, className]) => ({
    className,
    logs: chain,
    covered: coverageOf(chain, warn),
    count: sumOf(
      chain.flatMap(({ tracks }) => tracks),
      ({ counts }) => sum(counts),
    ),
  }));
}
