import { existsSync } from 'node:fs';
import { Option, type Command } from 'commander';
import { DISPATCH_POLICIES } from '../../analyzer/models/simulation/dispatch.js';
import {
  simulateNetwork,
  simulateQueue,
  type SimulatedQueue,
  type SimulationOptions,
} from '../../analyzer/models/simulation/index.js';
import { InputError } from '../../shared/errors.js';
import { withExamples } from '../flags.js';
import { addJsonFlag, addSweepFlag, answer } from '../models/answer.js';
import { NumberFlags, type NumberFlag, type Values } from '../models/number-flags.js';
import { addQueueFields, PERCENTILES, QUEUE_FIELD_FLAGS, QUEUE_FLAGS } from '../models/queue-flags.js';
import { networkView } from '../terminal/models/network.js';
import { queueView } from '../terminal/models/queue.js';
import { defineTrace } from './simulate/trace.js';

const RUN_FLAGS: NumberFlag[] = [
  { flag: '--seed', field: 'seed', unit: 'count', help: 'the same seed gives the same answer (default: 1)' },
  { flag: '--jobs', field: 'jobs', unit: 'count', help: 'completions to measure (default: up to 1e6)' },
  {
    flag: '--warmup',
    field: 'warmupJobs',
    unit: 'count',
    help: 'completions to discard first (default: a tenth)',
  },
  PERCENTILES,
];

const LINE_FLAGS: NumberFlag[] = [
  { flag: '--quantum', field: 'quantumSeconds', unit: 'time', help: 'the time slice of the discipline RR' },
  {
    flag: '--cutoffs',
    field: 'cutoffSeconds',
    unit: 'time',
    isList: true,
    help: 'for dispatch by size (default: equal loads)',
  },
];

/** A notation starts with two short symbols, and unlike a path has no dots. */
function isNotation(argument: string): boolean {
  return (
    /^[\s([]*[\w₀-₉]{1,16}\s*[/|]\s*[\w₀-₉]{1,16}\s*([/|][^.]*)?$/.test(argument) && !existsSync(argument)
  );
}

async function simulateFile(command: Command, path: string, flags: NumberFlags): Promise<void> {
  const allowed = ['--json', '--sweep', '--max-sweep-time', ...RUN_FLAGS.map(({ flag }) => flag)];
  const stray = command.options.find(
    (option) =>
      !allowed.includes(`--${option.name()}`) && command.getOptionValue(option.attributeName()) !== undefined,
  );
  if (stray)
    throw new InputError(`${stray.long}: it goes with a notation such as M/M/4, not with a model file`);
  const { readNetworkModel } = await import('../../importers/model-files/read-model.js');
  const { modelParameter } = await import('../models/model-parameters.js');
  const model = await readNetworkModel(path);
  answer(command, {
    input: model,
    solve: (input, onProgress) => simulateNetwork(input, { ...flags.values(), onProgress }),
    view: networkView,
    parameter: (name) => modelParameter(model, name),
    reword(error) {
      const { message, code } = flags.reword(error);
      return new InputError(message.startsWith('--') ? message : `${path}: ${message}`, code);
    },
  });
}

function simulateValues(
  { seed, jobs, warmupJobs, percentiles, ...queue }: Values,
  onProgress: unknown,
): ReturnType<typeof simulateQueue> {
  return simulateQueue(
    queue as SimulatedQueue,
    { seed, jobs, warmupJobs, percentiles, onProgress } as SimulationOptions,
  );
}

export function define(command: Command): void {
  command.argument('<model>', 'a file as for `solve`, or a notation as for `queue`');
  const flags = new NumberFlags(command, [...RUN_FLAGS, ...QUEUE_FLAGS, ...LINE_FLAGS]);
  const queueFields = addQueueFields(command);
  command.addOption(
    new Option('--dispatch <policy>', 'all but central give each server its own line').choices(
      DISPATCH_POLICIES,
    ),
  );
  addJsonFlag(addSweepFlag(command, 'a flag; for a file, of what `solve` sweeps')).action(
    async (model: string) => {
      if (!isNotation(model)) return simulateFile(command, model, flags);
      answer(command, {
        input: { ...flags.values(), ...(await queueFields()), dispatch: command.getOptionValue('dispatch') },
        solve: simulateValues,
        view: queueView,
        parameter: (name) => flags.parameter(name),
        reword: (error) => flags.reword(error, { ...QUEUE_FIELD_FLAGS, dispatch: '--dispatch' }),
      });
    },
  );
  withExamples(command, [
    'kneepoint simulate M/LN/4 --arrival-rate 300 --service-time 11ms --service-cv 3 --dispatch least-work',
    'kneepoint simulate examples/three-tiers.yaml --seed 7 --jobs 5e6',
  ]);
  defineTrace(command.command('trace'));
}
