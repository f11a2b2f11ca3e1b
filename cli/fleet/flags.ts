import { Option, type Command } from 'commander';
import type { FleetRequest, Source, TierRequest } from '../../importers/fleet/fleet-request.js';
import type { AccessOptions } from '../../importers/prometheus/access.js';
import { parseLabelName, parseSelector, type Matcher } from '../../importers/prometheus/promql.js';
import { parseCapacities } from '../../shared/capacity.js';
import { InputError, quote } from '../../shared/errors.js';
import type { TodaysLoad } from '../../shared/fleet.js';
import { parseTimeRange, type TimeRangeText } from '../../shared/time-range.js';
import { DAY_SECONDS, parseNumber, parseRatio, parseSeconds } from '../../shared/units.js';
import { repeated } from '../flags.js';

const OWN_COUNTER = 'kneepoint_completions_total';
const MAX_CONCURRENCY = 64;

export interface FleetFlags extends AccessOptions, TimeRangeText {
  completions: string;
  tier?: string[];
  classLabel?: string;
  hostLabel: string;
  nodeHostLabel?: string;
  nodeSelector?: string;
  source?: Source;
  groupBy?: string[];
  capacity?: string[];
  step?: string;
  today: TodaysLoad;
  window?: string;
  safeShare?: number;
  concurrency: number;
  timeout: number;
}

function inRange(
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

export function addFleetFlags(command: Command): Command {
  return command
    .optionsGroup('The server:')
    .requiredOption(
      '--prometheus <url>',
      'Prometheus, VictoriaMetrics, Thanos or Mimir, with any path prefix',
    )
    .option('--bearer-token-file <file>', 'holds a bearer token (or set KNEEPOINT_PROMETHEUS_TOKEN)')
    .option('--bearer-token <token>', 'the token itself, which other users of this host can see')
    .option('--basic-auth <user[:password]>', 'basic auth (or set KNEEPOINT_PROMETHEUS_PASSWORD)')
    .option('--password-file <file>', 'holds the password for --basic-auth')
    .option('--ca-file <file>', 'the certificate authority to trust, in PEM form')
    .option('--tenant <id>', 'the tenant, sent as X-Scope-OrgID')
    .option('--tenant-header <name>', 'another header for it, such as THANOS-TENANT')
    .option('--concurrency <count>', 'queries at once', parseConcurrency, 4)
    .option('--timeout <time>', 'for each query, in seconds unless a unit is given', parseTimeout, 150)
    .optionsGroup('The series:')
    .option(
      '--completions <selector>',
      "the application's counter or histogram; with tiers, the front door's",
      OWN_COUNTER,
    )
    .option('--tier <name=selector>', "a tier: its own counter, or its hosts' labels in braces", repeated)
    .option('--class-label <label>', 'splits requests into classes')
    .option('--group-by <labels>', 'the labels that name a group (default: job)', repeated)
    .option('--host-label <label>', 'the label that names the host', 'instance')
    .option('--node-host-label <label>', "the same in the exporters' series, if it differs")
    .option('--node-selector <selector>', 'narrows the exporters: {cluster="eu"}')
    .addOption(
      new Option('--source <exporter>', 'whose resource series to read (default: by host)').choices([
        'node',
        'kneepoint',
      ]),
    )
    .option(
      '--capacity <id=limit>',
      'a limit that no counter shows, for every host: disk:sda=3000iops',
      repeated,
    )
    .optionsGroup('The time:')
    .option('--from <time>', 'the start: "4 weeks ago", 2026-03-09 (default: a day before the end)')
    .option('--to <time>', 'the end (default: now)')
    .option('--on <day>', 'a whole day or week: yesterday, "last monday"')
    .option('--step <time>', 'between readings (default: 5m for a day; fits the range and the scrapes)')
    .addOption(
      new Option('--today <load>', 'the load to judge by')
        .choices(['peak', 'mean', 'latest'])
        .default('peak'),
    )
    .addOption(new Option('--peak', 'as in analyze; the default here').implies({ today: 'peak' }).hideHelp())
    .option('--window <time>', 'the span of the peak or of the latest load (default: 5m)')
    .option(
      '--safe-share <share>',
      'of capacity, for replicas and the outlook (default: 80%)',
      parseSafeShare,
    );
}

function parseTiers(declarations: readonly string[]): TierRequest[] {
  const tiers = declarations.map((text) => {
    const [, name, selector] = /^\s*([^={}\s][^={}]*?)\s*=(.*)$/s.exec(text) ?? [];
    if (name === undefined || selector === undefined) {
      throw new InputError(
        `--tier: ${quote(text)} is not NAME=SELECTOR, such as db=mysql_global_status_queries or 'db={role="db"}'`,
      );
    }
    return { name, selector: parseSelector(selector, `--tier ${name}`) };
  });
  const twice = tiers.find(({ name }, index) => tiers.findIndex((tier) => tier.name === name) !== index);
  if (twice) throw new InputError(`--tier: ${quote(twice.name)} is given twice`);
  return tiers;
}

function parseNodeSelector(text: string): readonly Matcher[] {
  const { metric, matchers } = parseSelector(/^[^{]*=/.test(text) ? `{${text}}` : text, '--node-selector');
  if (metric)
    throw new InputError(`--node-selector: give labels alone, such as {cluster="eu"}, not ${metric}`);
  return matchers;
}

export function requestFromFlags(flags: FleetFlags, now: number): FleetRequest {
  if (flags.tier && flags.groupBy)
    throw new InputError('--group-by: tiers are the groups, so give one or the other');
  const completions = parseSelector(flags.completions, '--completions');
  const hostLabel = parseLabelName(flags.hostLabel, '--host-label');
  const classLabel = flags.classLabel ?? (completions.metric === OWN_COUNTER ? 'class' : undefined);
  return {
    completions,
    tiers: parseTiers(flags.tier ?? []),
    hostLabel,
    nodeHostLabel: parseLabelName(flags.nodeHostLabel ?? hostLabel, '--node-host-label'),
    nodeMatchers: flags.nodeSelector === undefined ? [] : parseNodeSelector(flags.nodeSelector),
    sources: flags.source ? [flags.source] : ['node', 'kneepoint'],
    groupLabels: (flags.groupBy ?? ['job'])
      .flatMap((list) => list.split(','))
      .map((label) => parseLabelName(label, '--group-by')),
    classLabel: classLabel && parseLabelName(classLabel, '--class-label'),
    capacities: parseCapacities(flags.capacity ?? []),
    range: parseTimeRange(flags, now),
    stepSeconds: flags.step === undefined ? undefined : parseStep(flags.step),
    today: flags.today,
    windowSeconds: flags.window === undefined ? undefined : parseWindow(flags.window),
    safeShare: flags.safeShare,
    now,
  };
}
