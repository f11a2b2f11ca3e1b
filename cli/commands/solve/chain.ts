import type { Command } from 'commander';
import { aboutFile, readMarkovChain } from '../../../importers/model-files/read-model.js';
import { solveMarkovChain } from '../../../analyzer/models/markov/index.js';
import { withExamples } from '../../flags.js';
import { addJsonFlag, answer } from '../../models/answer.js';
import { chainView } from '../../terminal/models/small-models.js';

export function defineChain(command: Command): void {
  addJsonFlag(command)
    .description('Find the steady state of a finite Markov chain')
    .argument('<file>', 'JSON or YAML: transitions, each with from, to and rate')
    .action(async (path: string) => {
      const input = await readMarkovChain(path);
      await aboutFile(path, () => answer(command, { input, solve: solveMarkovChain, view: chainView }));
    });
  withExamples(command, ['kneepoint solve chain examples/failover-chain.yaml']);
}
