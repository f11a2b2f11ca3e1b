import { formatNumber } from '../../../shared/format.js';
import { listOf } from '../analysis/headline.js';

export function countOf(count: number, noun: string): string {
  return `${formatNumber(count)} ${noun}${count === 1 ? '' : 's'}`;
}

/** `web1`, `web1 and web2`, or `12 hosts (web1, web2, web3, web4 and 8 more)` */
export function namedHosts(hosts: readonly { name: string }[], noun = 'host'): string {
  const names = [...new Set(hosts.map(({ name }) => name))];
  return names.length > 3 ? `${countOf(names.length, noun)} (${listOf(names)})` : listOf(names);
}
