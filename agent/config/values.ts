import { isIPv6 } from 'node:net';
import { resolve } from 'node:path';
import type { Given } from '../../platform/yaml-file.js';
import { InputError, quote } from '../../shared/errors.js';
import { formatSeconds } from '../../shared/format.js';
import { parseRatio, parseSeconds } from '../../shared/units.js';
import type { ListenAddress } from './settings.js';

export function secondsBetween({ text, place }: Given, least: number, most: number): number {
  const seconds = parseSeconds(text, place);
  if (seconds >= least && seconds <= most) return seconds;
  const range = `${formatSeconds(least)} and ${formatSeconds(most)}`;
  throw new InputError(`${place}: ${quote(text)} is not between ${range}`);
}

export function pathOf({ text, directory = '.' }: Given): string {
  return resolve(directory, text);
}

export function oneOf<Choice extends string>({ text, place }: Given, choices: readonly Choice[]): Choice {
  const choice = choices.find((known) => known.toLowerCase() === text.toLowerCase());
  if (choice) return choice;
  throw new InputError(`${place}: ${quote(text)} is not one of ${choices.join(', ')}`);
}

export function parseSafeShare(text: string, place: string): number {
  const share = parseRatio(text, place);
  if (share > 0 && share <= 1) return share;
  throw new InputError(`${place}: ${quote(text)} is not a share above 0 and up to 100%, such as 80%`);
}

/** `HOST:PORT`, `[IPV6]:PORT`, or `:PORT` for every interface. */
export function parseListenAddress({ text, place }: Given): ListenAddress {
  const [, ipv6, host = '', port] = /^(?:\[(.+)\]|([\w.-]*)):(\d{1,5})$/.exec(text) ?? [];
  if (port === undefined || Number(port) > 65_535 || (ipv6 !== undefined && !isIPv6(ipv6))) {
    throw new InputError(
      `${place}: ${quote(text)} is not HOST:PORT, such as 127.0.0.1:10117, [::1]:10117, or :10117 for every interface`,
    );
  }
  return { host: ipv6 ?? host, port: Number(port) };
}

export function parseHostName({ text, place }: Given): string {
  const name = /^([\w.-]+?)\.?(?::\d+)?$/.exec(text)?.[1];
  if (name) return name.toLowerCase();
  throw new InputError(`${place}: ${quote(text)} is not a host name, such as capacity.example.com`);
}

/** YAML 1.1's spellings, which Go's parser takes too. */
export function parseBoolean({ text, place }: Given): boolean {
  if (/^(true|yes|y|on)$/i.test(text)) return true;
  if (/^(false|no|n|off)$/i.test(text)) return false;
  throw new InputError(`${place}: ${quote(text)} is not true or false`);
}
