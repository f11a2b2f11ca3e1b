import type { Command } from 'commander';
import { applyLaws } from '../../../analyzer/laws/index.js';
import { withExamples } from '../../flags.js';
import { defineFromFlags } from '../../models/flag-command.js';
import type { Unit } from '../../models/number-flags.js';
import { lawsView } from '../../terminal/models/small-models.js';

const QUANTITIES: [flag: string, field: string, unit: Unit, help: string][] = [
  ['--period', 'periodSeconds', 'time', 'how long the system was watched'],
  ['--completions', 'completions', 'number', 'in that period'],
  ['--arrivals', 'arrivals', 'number', 'in that period; checked against the completions for flow balance'],
  ['--throughput', 'throughput', 'rate', 'of the system'],
  ['--jobs', 'jobs', 'number', 'in the system, thinking users aside'],
  ['--response-time', 'responseSeconds', 'time', 'of the system'],
  ['--users', 'users', 'number', 'thinking or waiting for an answer'],
  ['--think-time', 'thinkSeconds', 'time', "a user's pause between requests"],
  ['--servers', 'servers', 'count', 'of one resource (default: 1)'],
  ['--visits', 'visits', 'number', 'to it, for each completion'],
  ['--resource-throughput', 'resourceThroughput', 'rate', 'its visits per second'],
  ['--service-time', 'serviceSeconds', 'time', 'of one visit'],
  ['--demand', 'demandSeconds', 'time', 'its time for each completion'],
  ['--utilization', 'utilization', 'share', 'of one of its servers'],
  ['--queue-length', 'queueLength', 'number', 'its mean jobs waiting, if it is an M/M/1 queue'],
  ['--resource-jobs', 'resourceJobs', 'number', 'the same, with the job in service'],
];

export function defineLaws(command: Command): void {
  command.description('Derive all that the operational laws give from what was measured');
  defineFromFlags(command, {
    flags: QUANTITIES.map(([flag, field, unit, help]) => ({ flag, field, unit, help })),
    solve: applyLaws,
    view: lawsView,
  });
  withExamples(command, [
    'kneepoint queue laws --completions 9000 --period 1h --utilization 42% --visits 23',
    'kneepoint queue laws --users 500 --think-time 2s --throughput 200',
  ]);
}
