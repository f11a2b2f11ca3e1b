/** Apache's own limit, and a bound on the time that unbalanced quotes can cost. */
const MAX_LINE_LENGTH = 8192;

/** Splits a line at spaces, as a shell and most config formats do. Quotes group, and `#` starts a comment. */
export function splitWords(line: string): string[] {
  const words = line.slice(0, MAX_LINE_LENGTH).match(/(?:"(?:\\.|[^"\\])*"|'[^']*'|[^\s"'])+/g) ?? [];
  const comment = words.findIndex((word) => word.startsWith('#'));
  return words
    .slice(0, comment < 0 ? undefined : comment)
    .map((word) =>
      word.replace(/"((?:\\.|[^"\\])*)"|'([^']*)'/g, (_, double?: string, single?: string) =>
        double === undefined ? (single ?? '') : double.replace(/\\(["\\])/g, '$1'),
      ),
    );
}

/** The lines of a file, with those that end in a backslash joined to the next. */
export function logicalLines(text: string | null): string[] {
  return (text ?? '').replace(/\\\r?\n/g, ' ').split(/\r?\n/);
}

/** Every value given to any of these options, in order: `-w 4`, `-w4`, `--workers 4` or `--workers=4`. */
export function optionValues(args: readonly string[], ...names: string[]): string[] {
  return args.flatMap((word, index) => {
    if (names.includes(word)) return args[index + 1] ?? [];
    const prefix = names
      .map((name) => (name.length === 2 ? name : `${name}=`))
      .find((p) => word.startsWith(p));
    return prefix === undefined ? [] : word.slice(prefix.length);
  });
}

export function lastOption(args: readonly string[], ...names: string[]): string | undefined {
  return optionValues(args, ...names).at(-1);
}

/** A positive whole number, or null for anything else, such as an expression or a variable. */
export function countOf(text: string | null | undefined): number | null {
  return /^\s*0*[1-9]\d{0,6}\s*$/.test(text ?? '') ? Number(text) : null;
}

export interface IniEntry {
  section: string;
  key: string;
  /** Empty for a key that stands alone. */
  value: string;
}

/** Keys may repeat and their order matters, which the usual libraries for this format lose. */
export function parseIni(text: string | null): IniEntry[] {
  let section = '';
  return logicalLines(text).flatMap((line) => {
    const trimmed = line.trim();
    const heading = /^\[([^\]]*)\]/.exec(trimmed)?.[1];
    if (heading !== undefined) section = heading.trim();
    if (heading !== undefined || /^(?:[#;]|$)/.test(trimmed)) return [];
    const [key = '', ...rest] = trimmed.split('=');
    return { section, key: key.trim(), value: rest.join('=').trim() };
  });
}

/** A value without its quotes, or without the comment after it. */
export function bareValue(value: string): string {
  return /^(["'])(.*?)\1/.exec(value)?.[2] ?? value.replace(/[;#].*/, '').trim();
}
