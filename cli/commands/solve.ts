import { Option, type Command } from 'commander';
import { aboutFile, readNetworkModel } from '../../importers/model-files/read-model.js';
import { solveNetwork, type SolveOptions } from '../../analyzer/models/networks/index.js';
import { METHODS } from '../../analyzer/models/networks/options.js';
import { InputError, quote } from '../../shared/errors.js';
import { parseNumber } from '../../shared/units.js';
import { parsedAs, withExamples } from '../flags.js';
import { addJsonFlag, addSweepFlag, answer } from '../models/answer.js';
import { MODEL_PARAMETERS, modelParameter } from '../models/model-parameters.js';
import { networkView } from '../terminal/models/network.js';
import { defineChain } from './solve/chain.js';

/** `cpu=2,disk=1`, or by class `cpu/web=2,cpu/batch=1`. A station's own name may hold a slash. */
function parseState(text: string, stationNames: string[]): SolveOptions['state'] {
  const state = new Map<string, number | Record<string, number>>();
  for (const part of text.split(',')) {
    const split = part.lastIndexOf('=');
    if (split < 1) throw new InputError(`--state: ${quote(part)} is not STATION=JOBS or STATION/CLASS=JOBS`);
    const [place, jobs] = [part.slice(0, split).trim(), parseNumber(part.slice(split + 1), '--state')];
    const slash = stationNames.includes(place) ? -1 : place.lastIndexOf('/');
    const station = slash < 0 ? place : place.slice(0, slash);
    state.set(station, slash < 0 ? jobs : { ...Object(state.get(station)), [place.slice(slash + 1)]: jobs });
  }
  return Object.fromEntries(state);
}

export function define(command: Command): void {
  command
    .argument('<model>', 'a JSON, YAML or JMVA file; - is standard input')
    .addOption(
      new Option('--method <name>', 'auto is exact where that is not too much work')
        .choices(METHODS)
        .default('auto'),
    )
    .option(
      '--max-steps <number>',
      'the most work for an exact method (default: 1e9)',
      parsedAs(parseNumber, '--max-steps'),
    )
    .option('--distributions', 'give P(0, 1, 2... jobs) at each station of a closed network')
    .option('--state <station=jobs,...>', 'give the probability of one state; by class, STATION/CLASS=JOBS');
  addJsonFlag(addSweepFlag(command, MODEL_PARAMETERS)).action(async (path: string) => {
    const { method, maxSteps, distributions, state } = command.opts<
      Omit<SolveOptions, 'state'> & { state?: string }
    >();
    const model = await readNetworkModel(path);
    const stationNames = model.stations.map(({ name }) => name);
    const options = {
      method,
      maxSteps,
      distributions,
      state: state === undefined ? undefined : parseState(state, stationNames),
    };
    await aboutFile(path, () =>
      answer(command, {
        input: model,
        solve: (input) => solveNetwork(input, options),
        view: networkView,
        parameter: (name) => modelParameter(model, name),
      }),
    );
  });
  withExamples(command, [
    'kneepoint solve examples/three-tiers.yaml',
    'kneepoint solve examples/central-server.yaml --sweep population=1..20',
  ]);
  defineChain(command.command('chain'));
}
