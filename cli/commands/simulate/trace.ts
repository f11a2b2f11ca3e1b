import type { Command } from 'commander';
import { TraceReplay, type ReplayedJob, type TraceJob } from '../../../analyzer/models/simulation/index.js';
import { InputError } from '../../../shared/errors.js';
import { formatSeconds } from '../../../shared/format.js';
import { itemAt } from '../../../shared/lists.js';
import { withExamples } from '../../flags.js';
import { addJsonFlag } from '../../models/answer.js';
import { NumberFlags } from '../../models/number-flags.js';
import { addDecimalFlag, PERCENTILES } from '../../models/queue-flags.js';
import { traceView } from '../../terminal/models/queue.js';
import { renderTable } from '../../terminal/table.js';
import { printBlocks, printJson } from '../../terminal/text.js';

const MAX_LISTED_JOBS = 100_000;

function renderJobs(jobs: readonly ReplayedJob[]): string {
  const since = (time: number): string => String(Number((time - itemAt(jobs, 0).arrivalTime).toFixed(6)));
  return renderTable(
    ['Arrives at (s)', 'Service', 'Wait', 'Leaves at (s)'],
    jobs.map((job) => [
      since(job.arrivalTime),
      formatSeconds(job.serviceSeconds),
      formatSeconds(job.waitSeconds),
      since(job.departureTime),
    ]),
    [],
  );
}

export function defineTrace(command: Command): void {
  command
    .description('Replay recorded arrivals and service times, first come first served')
    .argument('<file>', 'a table with columns arrival (or interarrival) and service')
    .option('--each-job', "also list every job's wait and departure");
  const flags = new NumberFlags(command, [
    { flag: '--servers', field: 'servers', unit: 'count', help: 'that share the line (default: 1)' },
    PERCENTILES,
  ]);
  addJsonFlag(addDecimalFlag(command)).action(
    async (path: string, { json, eachJob }: { json?: boolean; eachJob?: boolean }) => {
      const { readTrace } = await import('../../../importers/model-files/time-tables.js');
      const replay = new TraceReplay(flags.values());
      const jobs: ReplayedJob[] = [];
      const onJob = (job: TraceJob, place: string): void => {
        const replayed = replay.add(job, place);
        if (eachJob && jobs.push(replayed) > MAX_LISTED_JOBS) {
          throw new InputError(`--each-job: the limit is ${MAX_LISTED_JOBS} jobs`, 'too-large');
        }
      };
      await readTrace(path, onJob, { decimal: command.getOptionValue('decimal') });
      if (json) printJson({ ...replay.result(), ...(eachJob && { eachJob: jobs }) });
      else printBlocks(...traceView.blocks(replay.result()), eachJob && renderJobs(jobs));
    },
  );
  withExamples(command, ['kneepoint simulate trace examples/trace.csv --each-job']);
}
