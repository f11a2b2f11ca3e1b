import { quote } from '../../../shared/errors.js';

/** A counter of at most 64 bits, captured. */
export const COUNTER = String.raw`(\d{1,20})`;

export function badLine(path: string, line: string): Error {
  return new Error(`/${path} holds a line that cannot be read: ${quote(line)}`);
}

/** Parses a text once, however many services' collectors ask. They must not change the result. */
export function parsingOnce<Parsed>(parse: (text: string) => Parsed): (text: string) => Readonly<Parsed> {
  let last: { text: string; parsed: Parsed } | undefined;
  return (text) => (last?.text === text ? last : (last = { text, parsed: parse(text) })).parsed;
}

/** The number after `key` in a file of "key number" lines, such as /proc/vmstat and cpu.stat. */
export function keyedNumber(text: string | null, key: string): number | undefined {
  if (text === null) return undefined;
  const start = text.startsWith(`${key} `) ? 0 : text.indexOf(`\n${key} `) + 1 || -1;
  if (start < 0) return undefined;
  const from = start + key.length;
  const digits = /^ +(\d{1,20})(?:\s|$)/.exec(text.slice(from, from + 32))?.[1];
  return digits === undefined ? undefined : Number(digits);
}
