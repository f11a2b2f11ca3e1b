import type { Command } from 'commander';
import { solveBirthDeath } from '../../../analyzer/models/markov/index.js';
import { parsedAs, withExamples } from '../../flags.js';
import { defineFromFlags } from '../../models/flag-command.js';
import { parseRates } from '../../models/rates.js';
import { birthDeathView } from '../../terminal/models/small-models.js';

export function defineBirthDeath(command: Command): void {
  const help = 'a list whose last holds from there on, or a formula in n';
  command
    .description('Solve a birth-death chain with any rates')
    .requiredOption('--births <rates>', `with 0, 1, 2... jobs: ${help}`, parsedAs(parseRates, '--births'))
    .requiredOption('--deaths <rates>', `with 1, 2, 3... jobs: ${help}`, parsedAs(parseRates, '--deaths'));
  defineFromFlags(command, {
    flags: [{ flag: '--capacity', field: 'capacity', unit: 'count', help: 'the last state (default: none)' }],
    otherFields: () => ({
      birthRates: command.getOptionValue('births'),
      deathRates: command.getOptionValue('deaths'),
    }),
    otherFlags: { birthRates: '--births', deathRates: '--deaths' },
    solve: solveBirthDeath,
    view: birthDeathView,
  });
  withExamples(command, [
    'kneepoint queue birth-death --births 3 --deaths 2,4',
    "kneepoint queue birth-death --births '4/(n+1)' --deaths '2*min(n,3)' --capacity 10",
  ]);
}
