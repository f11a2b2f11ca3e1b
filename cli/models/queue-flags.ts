import { Option, type Command } from 'commander';
import { InputError, quote } from '../../shared/errors.js';
import type { QueueModel } from '../../shared/schemas/queue.js';
import { parseNumber, parseRate, parseSeconds } from '../../shared/units.js';
import { repeated } from '../flags.js';
import type { NumberFlag, Values } from './number-flags.js';

export const ARRIVAL_RATE: NumberFlag = {
  flag: '--arrival-rate',
  field: 'arrivalRate',
  unit: 'rate',
  help: 'such as 200 or 24/min',
};

export const SERVICE_TIME: NumberFlag = {
  flag: '--service-time',
  field: 'serviceSeconds',
  unit: 'time',
  help: "one server's mean time for a job, such as 11ms",
};

export const PERCENTILES: NumberFlag = {
  flag: '--percentiles',
  field: 'percentiles',
  unit: 'number',
  isList: true,
  help: 'of wait and response times (default: 50,95,99)',
};

export const QUEUE_FLAGS: NumberFlag[] = [
  { ...ARRIVAL_RATE, help: `${ARRIVAL_RATE.help}; with a population, each idle source's` },
  SERVICE_TIME,
  ...['servers', 'capacity', 'population'].map((field): NumberFlag => ({
    flag: `--${field}`,
    field,
    unit: 'count',
    help: "in place of the notation's",
  })),
  {
    flag: '--arrival-cv',
    field: 'arrivalCv',
    unit: 'number',
    help: 'standard deviation over mean of the gaps',
  },
  {
    flag: '--service-cv',
    field: 'serviceCv',
    unit: 'number',
    help: 'the same of service times, for G, H2, LN or U',
  },
];

export const QUEUE_FIELD_FLAGS = {
  classes: '--class',
  arrivalSamples: '--arrival-samples',
  serviceSamples: '--service-samples',
};

export function addDecimalFlag(command: Command): Command {
  const help = 'the decimal mark of a file that leaves it in doubt';
  return command.addOption(new Option('--decimal <mark>', help).choices(['point', 'comma']));
}

/** Adds the flags of a queue that are not numbers, and returns what reads them. */
export function addQueueFields(command: Command): () => Promise<Values> {
  command
    .option(
      '--class <name=rate[,time[,cv]]>',
      'in place of --arrival-rate; repeat it, highest priority first',
      repeated,
    )
    .option('--arrival-samples <file>', 'measured times between arrivals, one a line, for G')
    .option('--service-samples <file>', 'measured service times, one a line, for G');
  addDecimalFlag(command);
  const samplesIn = async (path?: string): Promise<number[] | undefined> =>
    path === undefined
      ? undefined
      : (await import('../../importers/model-files/time-tables.js')).readSamples(path, {
          decimal: command.getOptionValue('decimal'),
        });
  return async () => {
    const options = command.opts<{ class?: string[]; arrivalSamples?: string; serviceSamples?: string }>();
    return {
      notation: command.args[0],
      classes: options.class?.map(parseClass),
      arrivalSamples: await samplesIn(options.arrivalSamples),
      serviceSamples: await samplesIn(options.serviceSamples),
    };
  };
}

function parseClass(text: string): NonNullable<QueueModel['classes']>[number] {
  const [, name, rate, time, cv] = /^(.+)=([^,=]+)(?:,([^,=]+))?(?:,([^,=]+))?$/.exec(text) ?? [];
  if (!name || !rate)
    throw new InputError(`--class: ${quote(text)} is not NAME=RATE[,TIME[,CV]], such as urgent=5,20ms`);
  return {
    name: name.trim(),
    arrivalRate: parseRate(rate, '--class'),
    serviceSeconds: time === undefined ? undefined : parseSeconds(time, '--class'),
    serviceCv: cv === undefined ? undefined : parseNumber(cv, '--class'),
  };
}
