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

function parseLimit(text: string): Capacity | null {
  const quantity = splitQuantity(text);
  if (!quantity || quantity.value <= 0) return null;
  const { value, unit } = quantity;
  if (/^(cpus?|cores?)?$/i.test(unit)) return { servers: value };
  const operations = /^(k?)\s*(iops|pps|ops)$/i.exec(unit);
  if (operations) return { operationsPerSecond: value * (operations[1] ? 1000 : 1) };
  const [, prefix = '', binary, base, per] = BANDWIDTH.exec(unit) ?? [];
  if (base === undefined) return null;
  // "Gbps" and "Mb/s" are bits; an all-lower-case "mb/s" is how people type megabytes.
  const isBits = /^bit/i.test(base) || (base === 'b' && (per === 'ps' || unit !== unit.toLowerCase()));
  const power = PREFIXES.indexOf(prefix.toLowerCase() || ' ');
  return { bytesPerSecond: (value * (binary ? 1024 : 1000) ** power) / (isBits ? 8 : 1) };
}

/** Reads `ID=VALUE` declarations, such as `disk:sda=250MB/s`, `network:eth0:tx=1Gbit` and `cpu=4`. */
export function parseCapacities(declarations: readonly string[], place = '--capacity'): Capacities {
  const capacities = new Map<string, Capacity>();
  for (const declaration of declarations) {
    const split = declaration.lastIndexOf('=');
    const id = declaration.slice(0, Math.max(split, 0)).trim();
    const limit = id ? parseLimit(declaration.slice(split + 1)) : null;
    const isDevice = /^(disk|network):/.test(id);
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
