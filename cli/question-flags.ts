import type { Command, OptionValues } from 'commander';
import { questionFromParameters } from '../shared/question-parameters.js';
import { validate } from '../shared/schemas/validate.js';
import { whatIfQuestionSchema } from '../shared/schemas/what-if.js';
import type { WhatIfQuestion } from '../shared/what-if.js';
import { repeated } from './flags.js';

export function addQuestionFlags(command: Command): Command {
  return command
    .optionsGroup('The question:')
    .option('--arrival-rate <rate>', 'requests per second, to all replicas together')
    .option('--load-factor <factor>', "a multiple of today's throughput")
    .option('--users <count>', 'users who each wait for their answer')
    .option('--think-seconds, --think-time <time>', "a user's pause between requests")
    .option('--mix <class=share>', 'another request mix: browse=30%,checkout=70%', repeated)
    .option('--servers <id=count>', 'more or fewer cores, workers or disks: cpu=8, pool:www=20', repeated)
    .option('--speed <id=factor>', 'a faster or slower resource: disk:sda=2', repeated)
    .option('--visits <id=factor>', 'fewer visits, as behind a cache: disk:sdb=0.5', repeated)
    .option('--replicas <count>', 'copies that share the load evenly')
    .option('--target <time>', 'a latency target: finds the highest throughput and the replicas needed')
    .option('--percentile <number>', 'the percentile that the target is for (default: the mean)')
    .option('--question <json>', 'the same as JSON; flags add to it')
    .optionsGroup('Options:');
}

export function questionFromFlags(options: OptionValues): WhatIfQuestion {
  const optionOf = (name: string): string => (name === 'thinkSeconds' ? 'thinkTime' : name);
  const getAll = (name: string): string[] => [options[optionOf(name)] ?? []].flat();
  const flagOf = (name: string): string =>
    `--${optionOf(name).replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
  const question = questionFromParameters({ getAll, get: (name) => getAll(name)[0] ?? null }, flagOf);
  return validate(whatIfQuestionSchema, question, 'the question');
}
