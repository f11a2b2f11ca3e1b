import type { Command } from 'commander';
import { solvePaging } from '../../../analyzer/models/paging/index.js';
import { withExamples } from '../../flags.js';
import { defineFromFlags } from '../../models/flag-command.js';
import { pagingView } from '../../terminal/models/small-models.js';

export function definePaging(command: Command): void {
  command.description('Find how many jobs a CPU and a paging disk take before they thrash');
  defineFromFlags(command, {
    flags: [
      {
        flag: '--fault-rate',
        field: 'faultRate',
        unit: 'rate',
        help: 'C: with K jobs, the CPU faults at C x K^2',
      },
      {
        flag: '--disk-time',
        field: 'diskServiceSeconds',
        unit: 'time',
        help: "the disk's time for one fault",
      },
      { flag: '--max-jobs', field: 'maxJobs', unit: 'count', help: 'the last K to list' },
    ],
    solve: solvePaging,
    view: pagingView,
  });
  withExamples(command, ['kneepoint queue paging --fault-rate 2 --disk-time 10ms']);
}
