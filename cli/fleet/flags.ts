import { Option, type Command } from 'commander';
import { OWN_COUNTER } from '../../importers/fleet/agent-services.js';
import type { FleetRequest, TierRequest } from '../../importers/fleet/fleet-request.js';
import { SOURCES, type Source } from '../../importers/fleet/resources/exporters.js';
import { parseLabelName, parseSelector } from '../../importers/prometheus/promql.js';
import { parseCapacities } from '../../shared/capacity.js';
import { InputError, quote } from '../../shared/errors.js';
import { repeated } from '../flags.js';
import {
  addServerFlags,
  addLoadFlags,
  addTimeFlags,
  parseLabelSelector,
  timeFromFlags,
  type ServerFlags,
  type TimeFlags,
} from '../prometheus-flags.js';

export interface FleetFlags extends ServerFlags, TimeFlags {
  completions: string;
  tier?: string[];
  classLabel?: string;
  hostLabel: string;
  nodeHostLabel?: string;
  nodeSelector?: string;
  source?: Source;
  groupBy?: string[];
  capacity?: string[];
}

export function addFleetFlags(command: Command): Command {
  addServerFlags(command)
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
      new Option('--source <exporter>', 'whose resource series to read (default: by host)').choices(SOURCES),
    )
    .option(
      '--capacity <id=limit>',
      'a limit that no counter shows, for every host: disk:sda=3000iops',
      repeated,
    );
  return addLoadFlags(addTimeFlags(command));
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
    nodeMatchers: parseLabelSelector(flags.nodeSelector, '--node-selector'),
    sources: flags.source ? [flags.source] : SOURCES,
    acceptsPods: flags.source !== undefined,
    groupLabels: (flags.groupBy ?? ['job'])
      .flatMap((list) => list.split(','))
      .map((label) => parseLabelName(label, '--group-by')),
    classLabel: classLabel && parseLabelName(classLabel, '--class-label'),
    capacities: parseCapacities(flags.capacity ?? []),
    ...timeFromFlags(flags, now),
  };
}
