import { sum } from '../../../shared/arithmetic.js';
import { fit, type Fit } from './fit.js';
import type { Change, Model, Shape } from './model.js';
import { SHORT_HISTORY_DAYS, type Day } from './screen.js';

/** What a term must gain in deviance. A change may fall on any day, and the best of many gains by chance. */
const CHANGE_COST = 13;
const GROWTH_COST = 3;
/** Growth and a shift together can mimic another shift, or growth that has stopped. */
const GROWTH_COST_WITH_CHANGES = 9;
/** Growth and one small shift look alike, so a shift need fit only this much better to cast doubt on growth. */
const RIVAL_SHIFT_MARGIN = 2;
const MIN_GROWTH_DEVIATIONS = 2.5;
/** A shape that fits this much worse than the best has under a twentieth of its likelihood. */
const PLAUSIBLE_DEVIANCE = 6;
const MAX_CHANGES = 4;
/** The days needed on either side. */
const MIN_DAYS = { shift: 3, bend: 9 };

export interface Selection {
  /** Likeliest first: one flat fit, or else linear, compound or both. */
  fits: { fit: Fit; weight: number }[];
  /** Set when the peak has moved but a one-off would explain that as well: its growth a day, were it a trend. */
  unprovenGrowthRatio: number | null;
}

const score = ({ deviance, model }: Fit): number => deviance + CHANGE_COST * model.changes.length;

function possibleChanges(days: readonly Day[], { changes }: Model, kind: Change['kind']): Change[] {
  const isClear = ({ offset }: Change): boolean =>
    changes.every((other) => other.kind !== kind || Math.abs(other.offset - offset) >= MIN_DAYS[kind]);
  return days
    .map((day, index) => ({ kind, offset: (day.offset + (days[index - 1]?.offset ?? 0)) / 2 }))
    .slice(MIN_DAYS[kind], days.length - MIN_DAYS[kind] + 1)
    .filter(isClear);
}

/** A shift seldom falls between two peaks: a day or more lie part of the way, which would pass for growth. */
function gradualVersions(shift: Change, dayCount: number): Change[] {
  return [1, 2, 4, 6]
    .filter((days) => days <= dayCount / 7)
    .flatMap((days) =>
      [-1, -0.5, 0, 0.5, 1].map((move) => ({ ...shift, days, offset: shift.offset + move })),
    );
}

function bestOf(fits: readonly (Fit | null)[]): Fit | null {
  return fits.reduce(
    (best, other) => (other && (!best || other.deviance < best.deviance) ? other : best),
    null,
  );
}

function withBestChange(days: readonly Day[], model: Model, kind: Change['kind']): Fit | null {
  const fitWith = (change: Change): Fit | null =>
    fit(days, { ...model, changes: [...model.changes, change] });
  const best = bestOf(possibleChanges(days, model, kind).map(fitWith));
  if (!best || kind === 'bend') return best;
  return bestOf([best, ...gradualVersions(best.model.changes.at(-1)!, days.length).map(fitWith)]);
}

/** Adds changes for as long as they pay. */
function withChanges(days: readonly Day[], shape: Shape): Fit | null {
  let best = fit(days, { shape, changes: [] });
  while (best && best.model.changes.length < MAX_CHANGES) {
    const next = bestOf([
      withBestChange(days, best.model, 'shift'),
      withBestChange(days, best.model, 'bend'),
    ]);
    if (!next || score(next) >= score(best)) break;
    best = next;
  }
  return best;
}

/** How many standard errors the growth lies from none. */
function growthDeviations({ parameters, covariance }: Fit): number {
  return Math.abs(parameters.at(-1)!) / Math.sqrt(covariance.at(-1)!.at(-1)!);
}

function isGrowthProven(days: readonly Day[], sloped: Fit, flat: Fit): boolean {
  const cost = sloped.model.changes.length > 0 ? GROWTH_COST_WITH_CHANGES : GROWTH_COST;
  if (growthDeviations(sloped) < MIN_GROWTH_DEVIATIONS || score(sloped) + cost >= score(flat)) return false;
  const shifted = withBestChange(days, { ...sloped.model, shape: 'flat' }, 'shift');
  // In a short history weekday levels can hide a shift altogether, so there a tie goes to the shift.
  const isShort = days.at(-1)!.offset - days[0]!.offset < SHORT_HISTORY_DAYS;
  return !shifted || shifted.deviance + (isShort ? -1 : 1) * RIVAL_SHIFT_MARGIN > sloped.deviance;
}

/** The fits that the days support; null when they are too few. */
export function selectFits(days: readonly Day[]): Selection | null {
  const flat = withChanges(days, 'flat');
  const sloped = (['linear', 'compound'] as const)
    .flatMap((shape) => withChanges(days, shape) ?? [])
    .sort((a, b) => score(a) - score(b));
  const [best] = sloped;
  if (!flat || !best) return null;
  if (!isGrowthProven(days, best, flat)) {
    const hasMoved =
      growthDeviations(best) >= MIN_GROWTH_DEVIATIONS && score(best) + GROWTH_COST < score(flat);
    return {
      fits: [{ fit: flat, weight: 1 }],
      unprovenGrowthRatio: hasMoved ? best.parameters.at(-1)! : null,
    };
  }
  const plausible = sloped.filter((other) => score(other) - score(best) <= PLAUSIBLE_DEVIANCE);
  const likelihoods = plausible.map((other) => Math.exp((score(best) - score(other)) / 2));
  const total = sum(likelihoods);
  const fits = plausible.map((other, index) => ({ fit: other, weight: likelihoods[index]! / total }));
  return { fits, unprovenGrowthRatio: null };
}
