import type { Capacities } from '../../../shared/capacity.js';
import { diskKind, linkKindByName, outwardLinks, type DiskKind } from '../../../shared/devices.js';

const MEGABITS = [
  10, 100, 1000, 2500, 5000, 10_000, 20_000, 25_000, 40_000, 50_000, 100_000, 200_000, 400_000,
];
/** %ifutil is printed to two decimals. */
const IFUTIL_ROUNDING = 0.005;

/** Whole disks, since the others repeat their I/O; the stacked ones when the report has nothing else. */
export function chooseDisks(names: ReadonlySet<string>, capacities: Capacities): string[] {
  const kindOf = (name: string): DiskKind => diskKind(name, (other) => names.has(other));
  const wanted = [...names].some((name) => kindOf(name) === 'whole') ? 'whole' : 'stacked';
  return [...names].filter((name) => kindOf(name) === wanted || Object.hasOwn(capacities, `disk:${name}`));
}

/** Of the links that carried anything, those that lead out of the host, and any with a declared limit. */
export function chooseLinks(active: string[], capacities: Capacities): string[] {
  const outward = outwardLinks(active, linkKindByName);
  const isDeclared = (name: string): boolean =>
    ['rx', 'tx'].some((way) => Object.hasOwn(capacities, `network:${name}:${way}`));
  return active.filter((name) => outward.includes(name) || isDeclared(name));
}

/** A link's speed in bytes per second, from its %ifutil and its busier direction's bytes in one report. */
export function linkSpeed(ifutilPercent: number, bytesPerSecond: number): number | null {
  if (!(ifutilPercent > 0 && bytesPerSecond > 0)) return null;
  const fits = (speed: number): boolean =>
    Math.abs((100 * bytesPerSecond) / speed - ifutilPercent) <= IFUTIL_ROUNDING + 0.03 * ifutilPercent;
  const worked = (100 * bytesPerSecond) / ifutilPercent;
  const standard = MEGABITS.map((megabits) => (megabits * 1e6) / 8).filter(fits);
  return standard.sort((a, b) => Math.abs(a - worked) - Math.abs(b - worked))[0] ?? worked;
}
