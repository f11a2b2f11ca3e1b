import { wordsOf } from '../../../platform/files/words.js';
import type { ResourceKind } from '../../../shared/interval.js';

export type Role = 'throughput' | 'completions' | 'utilization' | 'response' | 'users';

export { wordsOf };

export function withoutWords(words: string, pattern: RegExp): string {
  return words.replace(pattern, '').replace(/ +/g, ' ').trim();
}

const anyWord = (words: string): RegExp => new RegExp(`(?<![^ ])(?:${words})(?![^ ])`);

const TIME =
  /^((start|end|sample|event|request|unix|utc|local|interval) )?(time ?stamp|date ?time|time|date|ts|t|epoch|when|start|end|bucket|minute|hour|day|zeit(stempel)?|datum)( (utc|local|start|end|epoch|unix|iso|[mun]?s|sec|seconds|min|minutes|h|hours))*$/;
const REQUESTS = anyWord(
  'req|reqs|requests?|completions?|completed|hits|transactions?|txns?|queries|calls?|orders|jobs',
);
const RATE = anyWord('throughput|tput|[rqt]p[sm]|rate|irate|per (s|sec|second|m|min|minute|h|hr|hour|d|day)');
const NOT_REQUESTS = anyWord(
  'err|errors?|fail(ed|ures?|s)?|retry|retries|bytes?|[kmg]i?b|[kmg]?bits?|[kmg]?bps|size|disk|io|iops|net|network|packets?|cache|cpu|mem|memory|active|pending|queued?|flight|concurrent|id|limit|target|offered|max|min(?<!per min)|peak|method|url|uri|path|type|status|users?|threads?|time|duration|latency|reads?|writes?|switches',
);
const RESPONSE = anyWord(
  'response ?times?|resp time|latency|duration|elapsed|rt|request time|time taken|response(?= [mun]?s| sec|$)',
);
const NOT_A_MEAN = anyWord(
  'p ?\\d+|\\d+(th| %)|percentile|quantile|median|max|min|count|sum|bucket|disk|io|stddev',
);
const BUSY = anyWord('util|utili[sz]ation|busy|auslastung');
const CPU = anyWord('v?cpus?\\d*|processor time');
const NOT_BUSY = anyWord('mem|memory|ram|heap|swap|space|fs|filesystem|inodes?|storage|max|min|peak|p\\d\\d');
const NOT_CPU_USE = anyWord(
  '(?<!processor )time|[mun]s|sec|seconds(?! total)|count|num|number|cpus|^cpu cores$|temp|temperature|mhz|ghz|freq|limits?|requests?|quota|throttled|free|avail(able)?|ready|pressure|credits?|avg ?\\d+|load ?(avg|average|\\d+)',
);
const DISK = anyWord('disks?\\d*|(sd|vd|xvd|hd)[a-z]\\d*|nvme\\w*|ssd\\d*|hdd\\d*|drive\\d*');
const LINK = anyWord('net|network\\d*|nic\\d*|link\\d*|lan|wan|eth\\d+|en[ops]\\d\\w*');
const NOT_A_SHARE = anyWord(
  'bytes?|[kmg]i?b|[kmg]?bits?|[kmg]?bps|iops|ops|per|reads?|writes?|queue|latency|await|used|usage|free|in|out|rx|tx|packets?',
);
const USERS =
  /^((number of|num|no of|concurrent|virtual|active|client|worker) )*(users?|load|concurrency|clients?|threads?|vus?|vusers|connections?|sessions|workers|processors|cpus|cores|nodes|n)( (count|n|users))?$/;

export const isTimeHeader = (name: string): boolean => TIME.test(wordsOf(name));
export const namesCpu = (words: string): boolean => CPU.test(words);

function isUtilization(words: string): boolean {
  if (NOT_BUSY.test(words)) return false;
  if (BUSY.test(words) || /% disk time/.test(words)) return true;
  if (CPU.test(words)) return !NOT_CPU_USE.test(words);
  return (DISK.test(words) || LINK.test(words)) && !NOT_A_SHARE.test(words) && !RATE.test(words);
}

/** What a column with this name holds, if the name tells. */
export function roleOf(words: string): Role | null {
  if (USERS.test(words)) return 'users';
  if (isUtilization(words)) return 'utilization';
  if (RESPONSE.test(words)) return NOT_A_MEAN.test(words) ? null : 'response';
  if (NOT_REQUESTS.test(words)) return null;
  if (RATE.test(words)) {
    const isBare = /^(arrival )?rate$|throughput|tput|\b[rqt]p[sm]\b|^ops /.test(words);
    return isBare || REQUESTS.test(words) ? 'throughput' : null;
  }
  return REQUESTS.test(words) || /(^| )count$/.test(words) ? 'completions' : null;
}

/** Only the resource named `cpu` is the central server. */
export function kindOf(id: string): ResourceKind {
  if (id === 'cpu') return 'cpu';
  const words = wordsOf(id);
  return DISK.test(words) ? 'disk' : LINK.test(words) ? 'network' : 'other';
}
