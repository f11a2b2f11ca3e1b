import type { Command } from 'commander';
import type { View } from '../terminal/models/view.js';
import { addJsonFlag, addSweepFlag, answer } from './answer.js';
import { NumberFlags, type NumberFlag, type Values } from './number-flags.js';

interface FlagCommand<Request, Result> {
  flags: readonly NumberFlag[];
  /** The fields that do not come from `flags`. */
  otherFields?(): Values | Promise<Values>;
  /** The flags behind those fields, for errors. */
  otherFlags?: Record<string, string>;
  /** It checks the request itself, whatever its type says. */
  solve(request: Request): Result;
  view: View<Result>;
}

/** Defines a command whose whole request comes from flags. */
export function defineFromFlags<Request, Result>(
  command: Command,
  definition: FlagCommand<Request, Result>,
): void {
  const { solve, view, otherFields, otherFlags } = definition;
  const flags = new NumberFlags(command, definition.flags);
  addJsonFlag(view.columns ? addSweepFlag(command) : command).action(async () =>
    answer(command, {
      input: { ...flags.values(), ...(await otherFields?.()) },
      solve: (values) => solve(values as Request),
      view,
      parameter: (name) => flags.parameter(name),
      reword: (error) => flags.reword(error, otherFlags),
    }),
  );
}
