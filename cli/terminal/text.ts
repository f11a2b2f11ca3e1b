import colors from 'picocolors';
import type { Warning } from '../../shared/warning.js';

const MAX_WIDTH = 100;

/** Colour only for a person at a terminal; picocolors alone would also colour CI logs and pipes there. */
export const style = colors.createColors(Boolean(process.stdout.isTTY) && colors.isColorSupported);

/** Names come from other programs, and must not reach the terminal as control codes. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, '\ufffd');
}

/** Breaks a paragraph at spaces; lines after the first start with `indent`. */
export function wrap(text: string, indent = ''): string {
  const width = Math.min(process.stdout.columns || MAX_WIDTH, MAX_WIDTH);
  const [first = '', ...words] = printable(text).split(' ');
  let [finished, line] = ['', first];
  for (const word of words) {
    if (line.length + 1 + word.length > width) [finished, line] = [`${finished}${line}\n`, indent + word];
    else line += ` ${word}`;
  }
  return finished + line;
}

export function renderWarnings(warnings: readonly Warning[]): string {
  return warnings.map(({ code, message }) => style.yellow(wrap(`! ${message} [${code}]`, '  '))).join('\n');
}

/** Prints blocks of text with a blank line between them, leaving out empty ones. */
export function printBlocks(...blocks: (string | null | undefined | false)[]): void {
  process.stdout.write(`${blocks.filter(Boolean).join('\n\n')}\n`);
}

export function printJson(value: unknown): void {
  // JSON.stringify leaves DEL and the C1 controls as they are, and a terminal obeys them.
  const escaped = (control: string): string => `\\u00${control.charCodeAt(0).toString(16)}`;
  process.stdout.write(`${JSON.stringify(value, null, 2).replace(/[\u007f-\u009f]/g, escaped)}\n`);
}
