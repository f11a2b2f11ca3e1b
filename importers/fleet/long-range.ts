// A range of months or years is for the outlook. Hosts are fitted on its end, and the rest is read as daily peaks.
import type { ThroughputPoint } from '../../shared/outlook.js';
import { groupBy } from '../../shared/group-by.js';
import { DAY_SECONDS } from '../../shared/units.js';
import { queryDailyPeaks, type PeakQuery } from '../prometheus/daily-peaks.js';
import { oneOf } from '../prometheus/promql.js';
import type { RequestCounter } from '../prometheus/request-counter.js';
import type { Span } from '../prometheus/span.js';
import type { FleetRequest } from './fleet-request.js';
import type { Plan } from './plan.js';
import type { ReadContext } from './read-hosts.js';

const LONG_RANGE_SECONDS = 60 * DAY_SECONDS;
/** The estimator remembers no more: two weekly peaks. */
const FITTED_SECONDS = 14 * DAY_SECONDS;

/** The part of the asked span to read step by step. */
export function fittedSpan(asked: Span, { stepSeconds }: FleetRequest): Span {
  const isLong = stepSeconds === undefined && asked.to - asked.from > LONG_RANGE_SECONDS;
  return isLong ? { from: asked.to - FITTED_SECONDS, to: asked.to } : asked;
}

export interface DailyPeaks {
  groups: Map<string, ThroughputPoint[]>;
  frontDoor?: ThroughputPoint[];
}

/** Hosts come and go over years, so a group goes by its labels wherever they name it alone. */
export async function readGroupPeaks(
  { client, request, copyLabels }: ReadContext,
  { hosts, unmatched }: Plan,
  front: Pick<PeakQuery, 'counter' | 'scrapeSeconds'>,
  span: Span,
): Promise<DailyPeaks> {
  const { tiers, groupLabels, hostLabel } = request;
  const ask = (more: Partial<PeakQuery>) => queryDailyPeaks(client, { ...front, copyLabels, ...more }, span);
  const labelled = await ask(tiers.length > 0 ? {} : { groupLabels });
  const frontDoor = tiers.length > 0 ? labelled[0]?.peaks : undefined;

  async function peaksOf(group: string, counter: RequestCounter, instances: string[]) {
    const isWhole = !unmatched.some((host) => host.group === group);
    const nameOf = (labels: ReadonlyMap<string, string>): string =>
      groupLabels.map((name) => labels.get(name)).join('/');
    const named = isWhole && tiers.length === 0 && labelled.find(({ labels }) => nameOf(labels) === group);
    const matchers = isWhole && tiers.some(({ name }) => name === group) ? [] : [oneOf(hostLabel, instances)];
    return (named || (await ask({ counter, matchers }))[0])?.peaks;
  }
  const groups = [...groupBy(hosts, ({ group }) => group)].map(async ([group, own]) => {
    const counter = own[0]?.counter;
    const peaks = counter
      ? await peaksOf(
          group,
          counter,
          own.flatMap(({ instances }) => instances),
        )
      : frontDoor;
    return [group, peaks ?? []] as const;
  });
  return { groups: new Map(await Promise.all(groups)), frontDoor };
}
