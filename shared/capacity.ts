import { InputError, quote } from './errors.js';
import { splitQuantity } from './units.js';

/** Limits that the kernel cannot see. A disk may have two; the tighter one binds. */
export interface Capacity {
  operationsPerSecond?: number;
  bytesPerSecond?: number;
  servers?: number;
}

/** By resource id. */
export type Capacities = Record<string, Capacity>;

const PREFIXES = ' kmgt';
const BANDWIDTH = /^([kmgt]?)(i?)(bits?|bytes?|b)(\/s|ps)?$/i;

const MAX_POOL_SIZE = 1_000_000;

function isPoolSize(servers = 0): boolean {
  return Number.isInteger(servers) && servers >= 1 && servers <= MAX_POOL_SIZE;
}

function parseLimit(text: string): Capacity | null {
  const quantity = splitQuantity(text);
  if (!quantity || quantity.value <= 0) return null;
  const { value, unit } = quantity;
  if (/^((cpu|core|worker|thread|connection)s?)?$/i.test(unit)) return { servers: value };
  const operations = /^(k?)\s*(iops|pps|ops)$/i.exec(unit);
  if (operations) return { operationsPerSecond: value * (operations[1] ? 1000 : 1) };
  const [, prefix = '', binary, base, per] = BANDWIDTH.exec(unit) ?? [];
  if (base === undefined) return null;
  // "Gbps" and "Mb/s" are bits; an all-lower-case "mb/s" is how people type megabytes.
  const isBits = /^bit/i.test(base) || (base === 'b' && (per === 'ps' || unit !== unit.toLowerCase()));
  const power = PREFIXES.indexOf(prefix.toLowerCase() || ' ');
  return { bytesPerSecond: (value * (binary ? 1024 : 1000) ** power) / (isBits ? 8 : 1) };
}

/** Reads `ID=VALUE` declarations, such as `disk:sda=250MB/s`, `network:eth0:tx=1Gbit`, `cpu=4` and `pool:http=200`. */
export function parseCapacities(declarations: readonly string[], place = '--capacity'): Capacities {
  const capacities = new Map<string, Capacity>();
  for (const declaration of declarations) {
    const split = declaration.lastIndexOf('=');
    const id = declaration.slice(0, Math.max(split, 0)).trim();
    const limit = id ? parseLimit(declaration.slice(split + 1)) : null;
    const isDevice = /^(disk|network):/.test(id);
    if (id.startsWith('pool:') && !(id.length > 'pool:'.length && isPoolSize(limit?.servers))) {
      throw new InputError(
        `${place}: ${quote(declaration)} is not a pool's name and a whole number from 1 to ${MAX_POOL_SIZE}, such as pool:http=200`,
      );
    }
    if (!limit || (isDevice && limit.servers) || (id === 'cpu' && !limit.servers)) {
      throw new InputError(
        `${place}: ${quote(declaration)} is not ID=LIMIT with a unit that fits, such as disk:sda=16000iops, disk:sda=250MB/s, network:eth0:tx=1Gbit or cpu=4`,
      );
    }
    // A link named without a direction has that limit both ways.
    const bothWays = id.startsWith('network:') && !/:[rt]x$/.test(id);
    for (const key of bothWays ? [`${id}:rx`, `${id}:tx`] : [id]) {
      capacities.set(key, { ...capacities.get(key), ...limit });
    }
  }
  return Object.fromEntries(capacities);
}
