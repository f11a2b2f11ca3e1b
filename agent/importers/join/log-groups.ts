import { basename } from 'node:path';
import { sum } from '../../../shared/arithmetic.js';
import { firstIndex } from '../../../shared/bisect.js';
import { DEFAULT_CLASS, type Interval } from '../../../shared/interval.js';
import { warning, type Warning } from '../../../shared/warning.js';
import type { RequestLog } from '../source.js';
import { describeSpan, hull, MIN_COVERAGE, overlapSeconds, type Span } from './spans.js';

/** Logs that follow each other in time, as rotated files do. */
export interface LogGroup {
  /** The class of the requests that have none of their own. */
  className: string;
  logs: RequestLog[];
  /** When the logs were being written. */
  covered: Span[];
  count: number;
}

/** A busy log that falls silent this long, and resumes as busy, was not written meanwhile. */
const HOLE_SECONDS = 900;
const BUSY_REQUESTS_A_MINUTE = 30;
const LONGEST_QUIET_SECONDS = 86_400;

function requestsIn(
  logs: readonly RequestLog[],
  span: Span,
  add?: (name: string, totals: number[]) => void,
): number {
  let total = 0;
  for (const { classes, binSeconds } of logs.filter((log) => overlapSeconds(log, span) > 0)) {
    for (const [name, { starts, counts, timedCounts, responseSeconds }] of classes) {
      const totals = [0, 0, 0];
      for (
        let bin = firstIndex(starts.length, (at) => starts[at]! + binSeconds > span.from);
        starts[bin]! < span.to;
        bin++
      ) {
        const share =
          overlapSeconds({ from: starts[bin]!, to: starts[bin]! + binSeconds }, span) / binSeconds;
        totals[0]! += counts[bin]! * share;
        totals[1]! += timedCounts[bin]! * share;
        totals[2]! += responseSeconds[bin]! * share;
      }
      add?.(name, totals);
      total += totals[0]!;
    }
  }
  return total;
}

function coverageOf(logs: readonly RequestLog[], warnings: Warning[]): Span[] {
  const columns = logs.flatMap((log) => [...log.classes.values()].map(({ starts }) => starts));
  const starts = new Float64Array(sum(columns.map(({ length }) => length)));
  columns.reduce((place, column) => (starts.set(column, place), place + column.length), 0);
  const binSeconds = Math.max(...logs.map((log) => log.binSeconds));
  const reach = Math.max(60, binSeconds);
  const isBusy = (from: number): boolean =>
    requestsIn(logs, { from, to: from + reach }) >= (BUSY_REQUESTS_A_MINUTE * reach) / 60;
  const covered: Span[] = [];
  for (const start of starts.sort()) {
    const last = covered.at(-1);
    const silence = last ? start - last.to : Infinity;
    const isHole =
      silence > LONGEST_QUIET_SECONDS ||
      (silence > HOLE_SECONDS && isBusy(last!.to - reach) && isBusy(start));
    if (last && isHole) {
      warnings.push(
        warning(
          'log-gap',
          `${logs[0]!.path} has no requests from ${describeSpan({ from: last.to, to: start })}. That time was left out as unlogged; add the missing file if there is one.`,
        ),
      );
    }
    if (isHole) covered.push({ from: start, to: start + binSeconds });
    else last!.to = start + binSeconds;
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
export function groupLogs(logs: readonly RequestLog[], warnings: Warning[]): LogGroup[] {
  const stemOf = ({ path }: RequestLog): string =>
    path.replace(/\.gz$/, '').replace(/\.\d+$|[-_.]?\d{4}-?\d\d-?\d\d\w*/g, '');
  // Lines are written as requests end, so neighbouring files overlap a little.
  const runsBeside = (a: Span, b: Span): boolean =>
    overlapSeconds(a, b) > 0.1 * Math.min(a.to - a.from, b.to - b.from);
  const chains: RequestLog[][] = [];
  const kept: RequestLog[] = [];
  for (const log of logs.toSorted((a, b) => a.from - b.from)) {
    const twin = kept.find(
      (other) =>
        other.from === log.from &&
        other.to === log.to &&
        other.count === log.count &&
        stemOf(other) === stemOf(log),
    );
    if (twin) {
      warnings.push(
        warning('duplicate-file', `${log.path} repeats ${twin.path}, and was left out. Give each log once.`),
      );
      continue;
    }
    kept.push(log);
    const open = chains.filter((chain) => !chain.some((other) => runsBeside(other, log)));
    const hasOwnChain = logs.some((other) => other !== log && runsBeside(other, log));
    const chain =
      open.find(([first]) => stemOf(first!) === stemOf(log)) ?? (hasOwnChain ? undefined : open[0]);
    if (chain) chain.push(log);
    else chains.push([log]);
  }
  const names = chains.length === 1 ? [DEFAULT_CLASS] : distinctNames(chains.map(([first]) => first!.path));
  return chains.map((chain, index) => ({
    className: names[index]!,
    logs: chain,
    covered: coverageOf(chain, warnings),
    count: sum(chain.map(({ count }) => count)),
  }));
}

/** The group's requests during a span, or null if its logs were not being written then. */
export function requestsDuring({ className, logs, covered, count }: LogGroup, span: Span): Interval | null {
  const range = hull(logs);
  // A log was open for a while before its first request and after its last.
  const slack = Math.min(60, (3 * (range.to - range.from)) / count);
  let [seconds, withSlack] = [0, 0];
  for (
    let at = firstIndex(covered.length, (at) => covered[at]!.to + slack > span.from);
    covered[at] && covered[at]!.from - slack < span.to;
    at++
  ) {
    const { from, to } = covered[at]!;
    seconds += overlapSeconds({ from: from - slack / 3, to: to + slack / 3 }, span);
    withSlack += overlapSeconds({ from: from - slack, to: to + slack }, span);
  }
  const length = span.to - span.from;
  if (withSlack < MIN_COVERAGE * length) return null;
  const completions = new Map<string, number>(
    [...logs[0]!.classes.keys()].map((name) => [name === DEFAULT_CLASS ? className : name, 0]),
  );
  const responses = { count: 0, sumSeconds: 0 };
  requestsIn(logs, span, (own, [requests, timed, responseSeconds]) => {
    const name = own === DEFAULT_CLASS ? className : own;
    completions.set(name, (completions.get(name) ?? 0) + requests!);
    responses.count += timed!;
    responses.sumSeconds += responseSeconds!;
  });
  return {
    time: span.to,
    seconds: withSlack >= length ? length : Math.max(seconds, MIN_COVERAGE * length),
    completions: Object.fromEntries(completions),
    resources: {},
    ...(responses.count > 0 && { responses }),
  };
}
