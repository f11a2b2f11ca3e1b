import { Command } from 'commander';
import type { WorkloadsRequest } from '../../importers/kubernetes/workloads-request.js';
import { parseLabelName, parseSelector } from '../../importers/prometheus/promql.js';
import { parseCapacities } from '../../shared/capacity.js';
import { InputError, quote } from '../../shared/errors.js';
import { DAY_SECONDS, parseSeconds } from '../../shared/units.js';
import { repeated } from '../flags.js';
import {
  addServerFlags,
  addTimeFlags,
  inRange,
  parseLabelSelector,
  timeFromFlags,
  type ServerFlags,
  type TimeFlags,
} from '../prometheus-flags.js';

export interface WorkloadFlags extends ServerFlags, TimeFlags {
  completions?: string;
  namespace?: string[];
  workload?: string[];
  clusterSelector?: string;
  classLabel?: string;
  capacity?: string[];
  warmUp?: number;
}

const parseWarmUp = inRange(
  '--warm-up',
  parseSeconds,
  (time) => time >= 0 && time <= DAY_SECONDS,
  'from 0 to a day',
);

/** Adds those that the command does not have yet. */
export function addWorkloadFlags(command: Command, { isRequired = true } = {}): Command {
  const all = addServerFlags(new Command(), isRequired)
    .optionsGroup('The workloads:')
    .option(
      '--completions <selector>',
      "the application's counter or histogram (default: by the common names)",
    )
    .option('--namespace <name>', 'only this namespace', repeated)
    .option('--workload <name>', 'only this workload, as NAME or NAMESPACE/NAME', repeated)
    .option('--cluster-selector <selector>', 'one of several clusters in the store: {cluster="eu"}')
    .option('--class-label <label>', 'splits requests into classes')
    .option('--capacity <id=limit>', 'a limit of each pod that no series shows: pool:http=200', repeated)
    .option(
      '--warm-up <time>',
      "the start of each pod's life to leave out (default: 10m to 1h, by its CPU use)",
      parseWarmUp,
    );
  for (const option of addTimeFlags(all).options) {
    if (!command.options.some(({ long }) => long === option.long)) command.addOption(option);
  }
  return command.optionsGroup('Options:');
}

/** Kubernetes names are DNS labels or subdomains (RFC 1123). */
function parseNames(lists: readonly string[] = [], flag: string, form: RegExp): string[] {
  const names = lists.flatMap((list) => list.split(',')).map((name) => name.trim().toLowerCase());
  const wrong = names.find((name) => !form.test(name));
  if (wrong !== undefined) throw new InputError(`${flag}: ${quote(wrong)} is not a Kubernetes name`);
  return names;
}

export function requestFromFlags(flags: WorkloadFlags, now: number): WorkloadsRequest {
  const workloads = parseNames(flags.workload, '--workload', /^([a-z\d-]+\/)?[a-z\d.-]+$/).map((id) =>
    id.split('/'),
  );
  const namespaces = parseNames(flags.namespace, '--namespace', /^[a-z\d-]+$/);
  return {
    completions:
      flags.completions === undefined ? undefined : parseSelector(flags.completions, '--completions'),
    namespaces: [...new Set([...namespaces, ...workloads.flatMap((parts) => parts.slice(0, -1))])],
    names: workloads.flatMap((parts) => parts.slice(-1)),
    clusterMatchers: parseLabelSelector(flags.clusterSelector, '--cluster-selector'),
    classLabel: flags.classLabel && parseLabelName(flags.classLabel, '--class-label'),
    capacities: parseCapacities(flags.capacity ?? []),
    warmUpSeconds: flags.warmUp,
    ...timeFromFlags(flags, now),
  };
}
