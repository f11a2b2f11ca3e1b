import { Option, type Command } from 'commander';
import { InputError, quote } from '../../shared/errors.js';
import { parseNumber, parseRate, parseRatio, parseSeconds } from '../../shared/units.js';
import { parsedAs } from '../flags.js';
import type { Parameter } from './sweep.js';

const PARSERS = {
  count: parseNumber,
  number: parseNumber,
  rate: parseRate,
  share: parseRatio,
  time: parseSeconds,
};

export type Unit = keyof typeof PARSERS;
export type Values = Record<string, unknown>;

/** A flag that fills one field of a request. A field such as `target.waitSeconds` is nested. */
export interface NumberFlag {
  flag: string;
  field: string;
  unit: Unit;
  help: string;
  /** It takes several values, with commas between them or by being repeated. */
  isList?: boolean;
}

export function parameterOf<Input>(unit: Unit, apply: Parameter<Input>['apply']): Parameter<Input> {
  return { parse: parsedAs(PARSERS[unit], '--sweep'), isCount: unit === 'count', apply };
}

/** A command's numeric flags: one table gives their help, their request fields, sweeps and names in errors. */
export class NumberFlags {
  constructor(
    private readonly command: Command,
    private readonly flags: readonly NumberFlag[],
  ) {
    for (const { flag, unit, help, isList } of flags) {
      const parse = parsedAs(PARSERS[unit], flag);
      const parseList = (text: string, earlier: number[] = []): number[] => [
        ...earlier,
        ...text.split(',').map(parse),
      ];
      if (isList) command.option(`${flag} <${unit},...>`, help, parseList);
      else command.option(`${flag} <${unit}>`, help, parse);
    }
  }

  values(): Values {
    return this.flags.reduce<Values>((values, { flag, field }) => {
      const value: unknown = this.command.getOptionValue(new Option(flag).attributeName());
      return value === undefined ? values : withField(values, field, value);
    }, {});
  }

  /** By the flag's name or the field's. */
  parameter(name: string): Parameter<Values> {
    const single = this.flags.filter(({ isList }) => !isList);
    const found = single.find(({ flag, field }) => [flag, flag.slice(2), field].includes(name));
    if (found) return parameterOf(found.unit, (values, value) => withField(values, found.field, value));
    const names = single.map(({ flag }) => flag.slice(2)).join(', ');
    throw new InputError(`--sweep: ${quote(name)} is not one of ${names}`);
  }

  /** The library's errors start with a field; a person at the command line typed a flag. */
  reword(error: InputError, otherFlags: Record<string, string> = {}): InputError {
    const names = new Map([
      ...Object.entries(otherFlags),
      ...this.flags.map(({ field, flag }) => [field, flag] as const),
    ]);
    const message = error.message.replace(/^[\w.[\], ]+(?=: )/, (fields) =>
      fields.replace(/[\w.]+(\[\d+\](?!\.))?/g, (field) => names.get(field.replace(/\[.*/, '')) ?? field),
    );
    return new InputError(message, error.code);
  }
}

function withField(values: Values, field: string, value: unknown): Values {
  const [outer, inner] = field.split('.') as [string, string?];
  return { ...values, [outer]: inner ? { ...(values[outer] as Values), [inner]: value } : value };
}
