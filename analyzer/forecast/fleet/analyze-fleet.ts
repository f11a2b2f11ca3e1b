import type { Fleet, FleetHost, HostStatus } from '../../../shared/fleet.js';
import { DEFAULT_SAFE_SHARE } from '../../../shared/outlook.js';
import { addByStep } from '../../../shared/step-values.js';
import { leastHeadroomFirst } from './estimates.js';
import { analyzeGroup } from './group.js';
import type { FleetInput, FleetOptions, FleetContext } from './input.js';
import { analyzeSystem } from './tiers.js';

const STATUS_ORDER: HostStatus[] = ['serving', 'idle', 'gone'];

export function contextOf(
  { start, stepSeconds, steps }: Pick<FleetContext, 'start' | 'stepSeconds' | 'steps'>,
  { today = 'peak', windowSeconds = stepSeconds, safeShare = DEFAULT_SAFE_SHARE }: FleetOptions,
): FleetContext {
  return { start, stepSeconds, steps, today, windowSeconds, safeShare };
}

/** Up to the last in which any host reported. */
function stepsOf({ groups }: FleetInput): number {
  const all = groups.flatMap(({ hosts }) => hosts.map(({ throughputs }) => throughputs));
  const longest = all.reduce((length, throughputs) => Math.max(length, throughputs.length), 0);
  return addByStep(all, longest).findLastIndex((total) => total >= 0) + 1;
}

function worstFirst(a: FleetHost, b: FleetHost): number {
  return (
    STATUS_ORDER.indexOf(a.status) - STATUS_ORDER.indexOf(b.status) ||
    leastHeadroomFirst(a, b) ||
    (a.name < b.name ? -1 : 1)
  );
}

/** From the analyses of single hosts to those of their groups, and of the system when they are tiers. */
export function analyzeFleet(input: FleetInput, options: FleetOptions = {}): Fleet {
  const context = contextOf({ ...input, steps: stepsOf(input) }, options);
  const { start, stepSeconds, steps, today, safeShare } = context;
  const frontDoor = input.frontDoor && {
    totals: addByStep([input.frontDoor.throughputs], steps),
    responseSeconds: input.frontDoor.responseSeconds ?? null,
    dailyPeaks: input.frontDoor.dailyPeaks,
  };
  const results = input.groups
    .map((group) => analyzeGroup(group, context, frontDoor?.totals))
    .sort((a, b) => leastHeadroomFirst(a.group, b.group));
  const tiered = frontDoor && analyzeSystem(results, frontDoor, context);
  return {
    from: start - stepSeconds,
    to: start + (steps - 1) * stepSeconds,
    stepSeconds,
    today,
    safeShare,
    hosts: results.flatMap(({ hosts }) => hosts).sort(worstFirst),
    groups: results.map(({ group }) => group),
    system: tiered?.system ?? null,
    warnings: [...(tiered?.warnings ?? []), ...results.flatMap(({ warnings }) => warnings)],
  };
}
