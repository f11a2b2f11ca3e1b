import type { Command } from 'commander';
import { compareLines } from '../../../analyzer/models/lines/index.js';
import { withExamples } from '../../flags.js';
import { defineFromFlags } from '../../models/flag-command.js';
import { ARRIVAL_RATE, SERVICE_TIME } from '../../models/queue-flags.js';
import { linesView } from '../../terminal/models/small-models.js';

export function defineLines(command: Command): void {
  command.description('Compare a random line, the shortest line, a common line and one fast server');
  defineFromFlags(command, {
    flags: [
      ARRIVAL_RATE,
      SERVICE_TIME,
      {
        flag: '--servers',
        field: 'servers',
        unit: 'count',
        help: 'the one fast server is this many times as fast',
      },
      {
        flag: '--capacity',
        field: 'capacity',
        unit: 'count',
        help: 'room for jobs in all (default: no limit)',
      },
    ],
    solve: compareLines,
    view: linesView,
  });
  withExamples(command, [
    'kneepoint queue lines --arrival-rate 0.5 --service-time 2s --servers 2 --capacity 3',
  ]);
}
