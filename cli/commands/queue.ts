import type { Command } from 'commander';
import { solveQueue } from '../../analyzer/models/queues/index.js';
import { withExamples } from '../flags.js';
import { defineFromFlags } from '../models/flag-command.js';
import { addQueueFields, PERCENTILES, QUEUE_FIELD_FLAGS, QUEUE_FLAGS } from '../models/queue-flags.js';
import { queueView } from '../terminal/models/queue.js';
import { defineBirthDeath } from './queue/birth-death.js';
import { defineLaws } from './queue/laws.js';
import { defineLines } from './queue/lines.js';
import { definePaging } from './queue/paging.js';
import { defineSize } from './queue/size.js';

export function define(command: Command): void {
  command.argument(
    '<notation>',
    'A/S/servers[/capacity[/population[/discipline]]], such as M/M/4 or M/G/1/PS',
  );
  defineFromFlags(command, {
    flags: [
      ...QUEUE_FLAGS,
      PERCENTILES,
      {
        flag: '--job-counts',
        field: 'jobCounts',
        unit: 'count',
        isList: true,
        help: 'give P(N = n) and P(N >= n)',
      },
      {
        flag: '--within',
        field: 'withinSeconds',
        unit: 'time',
        isList: true,
        help: 'give the share done in this time',
      },
    ],
    otherFields: addQueueFields(command),
    otherFlags: QUEUE_FIELD_FLAGS,
    solve: solveQueue,
    view: queueView,
  });
  withExamples(command, [
    'kneepoint queue M/M/4 --arrival-rate 300 --service-time 11ms',
    'kneepoint queue M/G/1 --service-time 11ms --service-cv 2 --sweep arrival-rate=10..80:10',
    'kneepoint queue M/M/1/priority --class urgent=20 --class bulk=60 --service-time 10ms',
  ]);
  defineSize(command.command('size'));
  defineLines(command.command('lines'));
  defineBirthDeath(command.command('birth-death'));
  definePaging(command.command('paging'));
  defineLaws(command.command('laws'));
}
