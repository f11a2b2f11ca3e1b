import { wordsOf } from '../../../platform/files/words.js';
import type { ResourceKind } from '../../../shared/interval.js';

export type Role = 'throughput' | 'completions' | 'utilization' | 'response' | 'users';

/** What a column's name says that it holds. */
export interface Meaning {
  role: Role | null;
  /** Why it is not used unless a flag names it. */
  whyNot?: string;
}

export function withoutWords(words: string, pattern: RegExp): string {
  return words.replace(pattern, '').replace(/ +/g, ' ').trim();
}

export const anyWord = (words: string, flags = ''): RegExp =>
  new RegExp(`(?<![^ ])(?:${words})(?![^ ])`, flags);

const TIME =
  /^((start|begin|end|sample|event|request|unix|utc|local|interval|window) )?(time ?stamp|date ?time|time|date|ts|t|epoch|clock|when|start|end|bucket|minute|hour|day|zeit(stempel)?|datum)( (utc|local|start|end|epoch|unix|iso|generated|[mun]?s|sec|seconds|min|minutes|h|hours))*$/;
const REQUEST_WORDS =
  'req|reqs|requests?|completions?|completed|hits|transactions?|txns?|queries|calls?|orders|jobs|invocations';
const PER_TIME = 'per (\\d+ ?)?(s|secs?|seconds?|m|mins?|minutes?|h|hr|hours?|d|days?)';
const REQUESTS = anyWord(REQUEST_WORDS);
const RATE = anyWord(`throughput|tput|k?[rqt]p[smh]|i?rate(\\d+[smh])?|${PER_TIME}`);
/** Beside these, words such as "read", "id" or "users" only say which requests. */
const SURELY_REQUESTS = anyWord(`k?[rq]p[smh]|(req|reqs|requests?) (${PER_TIME}|rate|count|total)`);
const MAYBE_NOT_REQUESTS = anyWord(
  'net|network|cache|active|id|target|method|url|uri|path|type|status|users?|threads?|time|reads?|writes?|max|min(?<!(per|\\d) min)',
);
const NOT_REQUESTS = anyWord(
  'bytes?|[kmg]i?b|[kmg]?bits?|[kmg]?bps|size|length|disk|io|iops|packets?|cpu|mem|memory|pending|queued?|flight|progress|current|concurrent|limit|offered|switches|interrupts|created',
);
const FAILURES = anyWord('err|errors?|fail(ed|ures?|s)?|retry|retries|rejected|dropped|timeouts?|ko');
const RESPONSE = anyWord(
  'response ?times?|resp time|latenc(y|ies)|duration|elapsed|rt|request time|time taken|response(?= [mun]?s| sec|$)|requests? (milli)?seconds',
);
const EXTREME = anyWord(
  'max|maximum|min(?<!(per|\\d) min)|minimum|peak|highest|lowest|p ?\\d\\d+|\\d+th|percentile|quantile|median|med|stddev',
);
const BUSY = anyWord('util|utili[sz]ation|busy|auslastung|% disk time|disk (.+ )?% idle time|disk io time');
/** `usage_usec` is the CPU time in a cgroup's cpu.stat. */
const CPU = anyWord('v?cpus?\\d*|processor|usage usec');
const NOT_BUSY = anyWord('mem|memory|ram|heap|swap|space|fs|filesystem|inodes?|storage|weighted');
const NOT_CPU_USE = anyWord(
  'count|num|number|cpus|temp|temperature|mhz|ghz|freq|frequency|limits?|requests?|req|quota|throttled|periods|shares|cfs|free|avail(able)?|ready|pressure|credits?|queue|interrupts|switches|avg ?\\d+|load ?(avg|average|\\d+)',
);
const DISK = anyWord('disks?\\d*|(sd|vd|xvd|hd)[a-z]\\d*|nvme\\w*|ssd\\d*|hdd\\d*|drive\\d*');
const LINK = anyWord('net|network\\d*|nic\\d*|link\\d*|lan|wan|eth\\d+|en[ops]\\d\\w*');
const NOT_A_SHARE = anyWord(
  'bytes?|[kmg]i?b|[kmg]?bits?|[kmg]?bps|iops|ops|per|reads?|writes?|writ|recv|send|sent|received?|queue|latency|await|used|usage|free|in|out|rx|tx|packets?|errors?|connections?|total|time',
);
const USERS =
  /^((number of|num|no of|concurrent|virtual|active|client|worker) )*(users?|load|concurrency|clients?|threads?|vus?|vusers|connections?|sessions|workers|processors|cpus|cores|nodes|n)( (count|n|users))?$/;

export const NOT_A_MEAN = 'an extreme or a percentile, where a mean is needed';
export const ONLY_FAILURES = 'it counts failures, which are among the requests';
const OTHER_MEASURE = 'it is not requests, busy time or response time';

export const isTimeHeader = (name: string): boolean => TIME.test(wordsOf(name));
export const namesCpu = (words: string): boolean => CPU.test(words);

function isUtilization(words: string): boolean {
  if (NOT_BUSY.test(words)) return false;
  if (BUSY.test(words)) return true;
  if (CPU.test(words)) return !NOT_CPU_USE.test(words);
  return (
    (DISK.test(words) || LINK.test(words)) &&
    !NOT_A_SHARE.test(words) &&
    !RATE.test(words) &&
    !REQUESTS.test(words)
  );
}

function trafficRole(words: string): Role | null {
  if (
    NOT_REQUESTS.test(words) ||
    /%|\b(percent|ratio)\b/.test(words) ||
    (MAYBE_NOT_REQUESTS.test(words) && !SURELY_REQUESTS.test(words))
  )
    return null;
  if (RATE.test(words)) {
    const isBare = /^(arrival )?rate$|throughput|tput|\bk?[rqt]p[smh]\b|^ops |^(success|ok)\w* per /.test(
      words,
    );
    return isBare || REQUESTS.test(words) || FAILURES.test(words) ? 'throughput' : null;
  }
  return REQUESTS.test(words) || /(^| )count( of records)?$/.test(words) ? 'completions' : null;
}

/** CloudWatch and its like put a statistic after a metric's name, and only one of them suits each role. */
function meaningOfMeasure(words: string): Meaning {
  if (USERS.test(words)) return { role: 'users' };
  const isSampleCount = /\bsample count$/.test(words);
  if (isUtilization(words.replace(/ sample count$/, ''))) {
    const isSummed = /(utili[sz]ation|%|percent) sum\b/.test(words);
    return {
      role: 'utilization',
      whyNot: isSampleCount || isSummed ? 'a count or a sum of samples' : undefined,
    };
  }
  if (RESPONSE.test(words)) {
    if (/\b(disk|io|gc|db|bucket|created)\b/.test(words)) return { role: null, whyNot: OTHER_MEASURE };
    if (/\bcount$/.test(words)) return { role: 'completions' };
    return { role: 'response', whyNot: /\b\d+ %/.test(words) ? NOT_A_MEAN : undefined };
  }
  const role = trafficRole(words);
  if (!role) {
    const isKnown = [NOT_BUSY, NOT_REQUESTS, FAILURES, EXTREME].some((pattern) => pattern.test(words));
    // A CPU column that is not understood may be the one that matters.
    return { role, whyNot: isKnown && !CPU.test(words) ? OTHER_MEASURE : undefined };
  }
  if (FAILURES.test(words)) return { role, whyNot: ONLY_FAILURES };
  const isPerSample = /\brequest count( per target)? (average|sample count)\b/.test(words);
  return {
    role,
    whyNot: isPerSample ? 'a mean or a count of samples, where their sum is needed' : undefined,
  };
}

export function meaningOf(words: string): Meaning {
  if (!EXTREME.test(words)) return meaningOfMeasure(words);
  return { role: meaningOfMeasure(withoutWords(words, new RegExp(EXTREME, 'g'))).role, whyNot: NOT_A_MEAN };
}

/** The role that a column with this name takes, unless a flag says otherwise. */
export function roleOf(words: string): Role | null {
  const { role, whyNot } = meaningOf(words);
  return whyNot ? null : role;
}

/** Only the resource named `cpu` is the central server. */
export function kindOf(id: string): ResourceKind {
  if (id === 'cpu') return 'cpu';
  const words = wordsOf(id);
  return DISK.test(words) ? 'disk' : LINK.test(words) ? 'network' : 'other';
}
