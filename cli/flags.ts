import type { Command } from 'commander';

/** The parser of a flag that may be repeated. */
export function repeated(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

/** Binds a parser from shared/units.ts to the flag that its errors name. */
export function parsedAs<Value>(
  parse: (text: string, place: string) => Value,
  flag: string,
): (text: string) => Value {
  return (text) => parse(text, flag);
}

export function withExamples(command: Command, examples: string[]): Command {
  const heading = examples.length > 1 ? 'Examples' : 'Example';
  return command.addHelpText('after', `\n${heading}:\n${examples.map((line) => `  $ ${line}`).join('\n')}`);
}
