import { Option, type Command } from 'commander';
import { sizeQueue } from '../../../analyzer/models/sizing/index.js';
import { SIZED_QUANTITIES } from '../../../analyzer/models/sizing/size-queue.js';
import { withExamples } from '../../flags.js';
import { defineFromFlags } from '../../models/flag-command.js';
import type { NumberFlag } from '../../models/number-flags.js';
import { addQueueFields, QUEUE_FIELD_FLAGS, QUEUE_FLAGS } from '../../models/queue-flags.js';
import { sizingView } from '../../terminal/models/queue.js';

const TARGET_FLAGS: NumberFlag[] = [
  { flag: '--max-response', field: 'target.responseSeconds', unit: 'time', help: 'target: response time' },
  { flag: '--max-wait', field: 'target.waitSeconds', unit: 'time', help: 'target: time in line' },
  {
    flag: '--percentile',
    field: 'target.percentile',
    unit: 'number',
    help: 'of those two (default: the mean)',
  },
  {
    flag: '--max-wait-probability',
    field: 'target.waitProbability',
    unit: 'share',
    help: 'target: jobs that wait',
  },
  {
    flag: '--max-loss',
    field: 'target.lossProbability',
    unit: 'share',
    help: 'target: arrivals turned away',
  },
  { flag: '--max-utilization', field: 'target.utilization', unit: 'share', help: 'target: utilization' },
];

export function defineSize(command: Command): void {
  command
    .description('Find the fewest servers, least capacity or least speed for a target')
    .argument('<notation>', 'with a letter for what is sought, such as M/M/m, M/M/m/m or M/M/1/B')
    .addOption(new Option('--find <what>', 'what to size').choices(SIZED_QUANTITIES).default('servers'));
  const queueFields = addQueueFields(command);
  defineFromFlags(command, {
    flags: [...QUEUE_FLAGS, ...TARGET_FLAGS],
    otherFields: async () => ({ ...(await queueFields()), find: command.getOptionValue('find') }),
    otherFlags: { ...QUEUE_FIELD_FLAGS, target: 'the target (a --max flag)' },
    solve: sizeQueue,
    view: sizingView,
  });
  withExamples(command, [
    'kneepoint queue size M/M/m --arrival-rate 900 --service-time 20ms --max-response 70ms --percentile 95',
    'kneepoint queue size M/M/1/B --find capacity --arrival-rate 125 --service-time 2ms --max-loss 1e-6',
  ]);
}
