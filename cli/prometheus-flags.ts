// What the commands that read a Prometheus server share.
import { Option, type Command } from 'commander';
import type { FleetOptions } from '../analyzer/forecast/fleet/index.js';
import { resolveAccess, type AccessOptions } from '../importers/prometheus/access.js';
import { PrometheusClient } from '../importers/prometheus/client.js';
import { parseSelector, type Matcher } from '../importers/prometheus/promql.js';
import type { AskedTime } from '../importers/prometheus/span.js';
import { InputError, quote } from '../shared/errors.js';
import type { TodaysLoad } from '../shared/fleet.js';
import { parseTimeRange, type TimeRangeText } from '../shared/time-range.js';
import { DAY_SECONDS, parseNumber, parseRatio, parseSeconds } from '../shared/units.js';

const MAX_CONCURRENCY = 64;

export interface ServerFlags extends AccessOptions {
  concurrency: number;
  timeout: number;
}

export interface TimeFlags extends TimeRangeText {
  step?: string;
  today?: TodaysLoad;
  window?: string;
  safeShare?: number;
}

export function inRange(
  flag: string,
  parse: (text: string, place: string) => number,
  isFit: (value: number) => boolean,
  expected: string,
) {
  return (text: string): number => {
    const value = parse(text, flag);
    if (!isFit(value)) throw new InputError(`${flag}: ${quote(text)} is not ${expected}`);
    return value;
  };
}

const parseStep = inRange(
  '--step',
  parseSeconds,
  (step) => Number.isInteger(step) && step > 0,
  'a whole number of seconds, from 1',
);
const parseWindow = inRange('--window', parseSeconds, (window) => window > 0, 'longer than 0');
const parseTimeout = inRange(
  '--timeout',
  parseSeconds,
  (time) => time > 0 && time <= DAY_SECONDS,
  'above 0 and at most a day',
);
const parseSafeShare = inRange(
  '--safe-share',
  parseRatio,
  (share) => share > 0 && share <= 1,
  'above 0 and at most 100%',
);
const parseConcurrency = inRange(
  '--concurrency',
  parseNumber,
  (count) => Number.isInteger(count) && count >= 1 && count <= MAX_CONCURRENCY,
  `a whole number from 1 to ${MAX_CONCURRENCY}`,
);

export function addServerFlags(command: Command, isRequired = true): Command {
  return command
    .optionsGroup('The server:')
    .addOption(
      new Option(
        '--prometheus <url>',
        'Prometheus, VictoriaMetrics, Thanos or Mimir, with any path prefix',
      ).makeOptionMandatory(isRequired),
    )
    .option('--bearer-token-file <file>', 'holds a bearer token (or set KNEEPOINT_PROMETHEUS_TOKEN)')
    .option('--bearer-token <token>', 'the token itself, which other users of this host can see')
    .option('--basic-auth <user[:password]>', 'basic auth (or set KNEEPOINT_PROMETHEUS_PASSWORD)')
    .option('--password-file <file>', 'holds the password for --basic-auth')
    .option('--ca-file <file>', 'the certificate authority to trust, in PEM form')
    .option('--tenant <id>', 'the tenant, sent as X-Scope-OrgID')
    .option('--tenant-header <name>', 'another header for it, such as THANOS-TENANT')
    .option('--concurrency <count>', 'queries at once', parseConcurrency, 4)
    .option('--timeout <time>', 'for each query, in seconds unless a unit is given', parseTimeout, 150);
}

export function addTimeFlags(command: Command): Command {
  return command
    .optionsGroup('The time:')
    .option('--from <time>', 'the start: "4 weeks ago", 2026-03-09 (default: a day before the end)')
    .option('--to <time>', 'the end (default: now)')
    .option('--on <day>', 'a whole day or week: yesterday, "last monday"')
    .option('--step <time>', 'between readings (default: 5m for a day; fits the range and the scrapes)');
}

export function addLoadFlags(command: Command): Command {
  return command
    .optionsGroup("Today's load:")
    .addOption(
      new Option('--today <load>', 'the load to judge by')
        .choices(['peak', 'mean', 'latest'])
        .default('peak'),
    )
    .addOption(new Option('--peak', 'as in analyze; the default here').implies({ today: 'peak' }).hideHelp())
    .option('--window <time>', 'the span of the peak or of the latest load (default: 5m)')
    .option('--safe-share <share>', 'of capacity, that a replica may use (default: 80%)', parseSafeShare);
}

export function timeFromFlags(flags: TimeFlags, now: number): AskedTime & FleetOptions {
  return {
    range: parseTimeRange(flags, now),
    stepSeconds: flags.step === undefined ? undefined : parseStep(flags.step),
    today: flags.today ?? 'peak',
    windowSeconds: flags.window === undefined ? undefined : parseWindow(flags.window),
    safeShare: flags.safeShare,
    now,
  };
}

/** Labels alone, with or without their braces. */
export function parseLabelSelector(text: string | undefined, flag: string): readonly Matcher[] {
  if (text === undefined) return [];
  const { metric, matchers } = parseSelector(/^[^{]*=/.test(text) ? `{${text}}` : text, flag);
  if (metric) throw new InputError(`${flag}: give labels alone, such as {cluster="eu"}, not ${metric}`);
  return matchers;
}

export async function withClient<Result>(
  flags: ServerFlags,
  work: (client: PrometheusClient) => Promise<Result>,
): Promise<Result> {
  const access = await resolveAccess(flags, process.env);
  const client = new PrometheusClient(access, {
    concurrency: flags.concurrency,
    timeoutSeconds: flags.timeout,
  });
  try {
    return await work(client);
  } finally {
    client.close();
  }
}
