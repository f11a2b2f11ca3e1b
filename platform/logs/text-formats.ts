import type { RequestFormat } from './format.js';

export interface TextFormat extends RequestFormat {
  /** Its named groups are the fields. A last group `(?<rest>.*)` holds fields that the operator added. */
  pattern: RegExp;
}

const pattern = (...parts: string[]): RegExp => new RegExp(parts.join(''));
const raw = String.raw;

const ISO_TIME = raw`\d{4}[-/]\d\d[-/]\d\d[T ]\d\d:\d\d:\d\d(?:[.,]\d{1,9})?(?:Z| ?[+-]\d\d:?\d\d)?`;
const BRACKETED_TIME = raw`\[(?<time>\d{1,4}[/-][^\][:]+:[^\][]+)\]`;
const REQUEST = raw`(?<method>[A-Z]{3,10}) (?<path>[^ "]+)`;
/** The inside of a quoted string, in which Apache escapes quotes. */
const QUOTED = raw`[^"\\]*(?:\\.[^"\\]*)*`;

export const LEADING_TIME = pattern(raw`^.{0,80}?(`, ISO_TIME, ')');

/** The most specific first. Few are anchored, since syslog and container runtimes put a prefix on each line. */
export const TEXT_FORMATS: TextFormat[] = [
  {
    // "Access logs for your Application Load Balancer"; a classic one lacks only the first field.
    name: 'AWS load balancer log',
    pattern: pattern(
      raw`(?<time>\d{4}-\d\d-\d\dT[\d:.]{8,18}Z) \S+ \S+ (?<target>\S+) (?<request_processing_time>-?[\d.]+) `,
      raw`(?<target_processing_time>-?[\d.]+) (?<response_processing_time>-?[\d.]+) (?<status>\d+|-) \S+ \d+ \d+ `,
      raw`"(?<method>\S+) (?<path>\S+)`,
    ),
    duration: ['request_processing_time', 'target_processing_time', 'response_processing_time'],
    upstream: 'target_processing_time',
    unit: 's',
    skip: [{ field: 'target', pattern: /^-$/, reason: 'requests that reached no target' }],
  },
  {
    // Envoy's default format string. Istio adds details after the flags, and the cluster near the end.
    name: 'Envoy or Istio access log',
    pattern: pattern(
      raw`\[(?<time>\d{4}-[^\]]{12,32})\] "(?<method>\S+) (?<path>\S+) [^"]*" (?<status>\d+) [A-Z,-]+ `,
      raw`(?:[^\s"]+ ){0,2}?(?:"[^"]*" ){0,2}\d+ \d+ (?<duration>\d+) (?<upstream_service_time>\d+|-)(?= ")`,
      raw`(?:(?: "[^"]*"){5} (?<upstream_cluster>\S+))?`,
    ),
    upstream: 'upstream_service_time',
    unit: 'ms',
    skip: [{ field: 'method', pattern: /^-$/, beside: /^[A-Z]/, reason: 'TCP connections' }],
  },
  {
    // HAProxy's configuration manual, 8.2.3 and 8.4: the timers are TR/Tw/Tc/Tr/Ta.
    name: 'HAProxy HTTP log',
    pattern: pattern(
      BRACKETED_TIME,
      raw` (?<frontend>\S+) (?<backend>[^ /]+)/(?<server>\S+) (?:-?\d+/){3}(?<Tr>-?\d+)/\+?(?<Ta>\d+) `,
      raw`(?<status>-?\d+) [^"]*(?:"${REQUEST})?`,
    ),
    duration: ['Ta'],
    upstream: 'Tr',
    unit: 'ms',
    skip: [{ field: 'server', pattern: /^<(STATS|PROMEX)>$/, reason: 'polls of its statistics' }],
  },
  {
    // The same manual, 8.2.2: Tw/Tc/Tt.
    name: 'HAProxy TCP log, with a connection as a request',
    pattern: pattern(
      BRACKETED_TIME,
      raw` (?<frontend>\S+) (?<backend>[^ /]+)/(?<server>\S+) (?:-?\d+/){2}\+?(?<Tt>\d+) \+?\d+ \S\S `,
    ),
    duration: ['Tt'],
    unit: 'ms',
  },
  {
    name: 'Traefik access log',
    pattern: pattern(
      BRACKETED_TIME,
      raw` "${REQUEST}[^"]*" (?<status>\S+) \S+ "${QUOTED}" "${QUOTED}" \d+ "?(?<router>[^ "]+)"? \S+ (?<duration>\d+)ms`,
    ),
    unit: 'ms',
  },
  {
    name: 'uWSGI request log',
    pattern: pattern(
      raw`bytes\} \[(?<time>[^\]]{20,30})\] ${REQUEST} => generated \d+ bytes in (?<duration>\d+ (?:msecs|micros))`,
      raw`[^(]{0,40}(?:\(\) )?\(\S+ (?<status>\d+)\)`,
    ),
  },
  {
    name: 'Squid access log',
    pattern: pattern(raw`^(?<time>\d{10}\.\d{3}) +(?<duration>\d+) \S+ \w+/(?<status>\d{3}) \d+ `, REQUEST),
    unit: 'ms',
  },
  {
    name: 'Gin request log',
    pattern: pattern(
      raw`\[GIN\] (?<time>[\d/]{10} - [\d:]{8}) \| *(?<status>\d+) *\| *(?<duration>\S+) *\|[^|]*\| *`,
      raw`(?<method>[A-Z]+) +"?(?<path>[^ "]+)`,
    ),
  },
  {
    name: 'Rails log',
    pattern: pattern(
      raw`^(?:\w, \[(?<time>${ISO_TIME}))?.{0,200}?Completed (?<status>\d{3}) [\w ]{0,40}?in (?<duration>[\d.]+)ms`,
    ),
    unit: 'ms',
  },
  {
    // The text form; the newest versions write a binary file.
    name: 'Gatling simulation log',
    pattern: /^REQUEST\t(?:[^\t]*\t){1,3}(?<name>[^\t]*)\t(?<start>\d{13})\t(?<end>\d{13})\t(?<status>OK|KO)/,
    time: ['end'],
    duration: ['end'],
    start: 'start',
    unit: 'ms',
    path: 'name',
  },
  {
    // A scanner's junk has no method, and is a request all the same.
    name: 'access log in the common or combined format',
    pattern: pattern(
      BRACKETED_TIME,
      raw`[^"]{0,200}"(?:${REQUEST})?${QUOTED}" (?<status>\d{3})\b(?<rest>.*)`,
    ),
  },
  {
    name: 'access log',
    pattern: pattern(BRACKETED_TIME, raw`.{0,300}?(?<!request: )"${REQUEST}[^"]*"(?<rest>.*)`),
  },
  {
    // PHP-FPM's default, Uvicorn's, and other programs' that put no brackets around the time, or give none.
    name: 'access log',
    pattern: pattern(
      raw`^(?:.{0,80}?(?<time>${ISO_TIME}|\d\d/\w{3}/\d{4}(?::\d\d){3} [+-]\d{4}))?[^"]{0,200}`,
      raw`"${REQUEST}[^"]*" (?<status>\d{3})\b(?<rest>.*)`,
    ),
  },
  {
    // As morgan and many hand-made loggers write it: GET /cart 200 12 ms.
    name: 'request log',
    pattern: pattern(
      raw`^(?:.{0,80}?(?<time>${ISO_TIME}))?.{0,120}?\b(?<method>GET|HEAD|POST|PUT|PATCH|DELETE|OPTIONS) `,
      raw`(?<path>/\S*) (?:HTTP\S+ )?(?<status>\d{3}) (?:\S+ ){0,3}?(?<duration>[\d.]+ ?[mµun]?s)\b`,
    ),
  },
];
