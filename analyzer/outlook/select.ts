import { fit, type Fit } from './fit.js';
import type { Change, Shape } from './model.js';
import type { Day } from './screen.js';

/** What a term must gain in deviance. A change may fall on any day, and the best of many gains by chance. */
const CHANGE_COST = 13;
const GROWTH_COST = 5;
/** Growth and one small shift look alike, so as growth's rival a shift is cheap: a false date is the worse fault. */
const RIVAL_SHIFT_COST = 5;
const MIN_GROWTH_DEVIATIONS = 2.5;
/** A shape that fits this much worse than the best has under a twentieth of its likelihood. */
const PLAUSIBLE_DEVIANCE = 6;
const MAX_CHANGES = 4;
/** The days needed on either side. */
const MIN_DAYS = { shift: 3, bend: 9 };

export interface WeightedFit {
  fit: Fit;
  weight: number;
}

const score = ({ deviance, model }: Fit): number => deviance + CHANGE_COST * model.changes.length;

function possibleChanges(days: readonly Day[]): Change[] {
  return (['shift', 'bend'] as const).flatMap((kind) =>
    days
      .map((day, index) => ({ kind, offset: (day.offset + (days[index - 1]?.offset ?? 0)) / 2 }))
      .slice(MIN_DAYS[kind], days.length - MIN_DAYS[kind] + 1),
  );
}

function withBestChange(days: readonly Day[], shape: Shape, changes: readonly Change[]): Fit | null {
  let best: Fit | null = null;
  for (const change of possibleChanges(days)) {
    const isCrowded = changes.some(
      ({ kind, offset }) => kind === change.kind && Math.abs(offset - change.offset) < MIN_DAYS[kind],
    );
    const tried = isCrowded ? null : fit(days, { shape, changes: [...changes, change] });
    if (tried && (!best || tried.deviance < best.deviance)) best = tried;
  }
  return best;
}

/** Adds changes while they pay. `next` has one more, the first that did not. */
function withChanges(days: readonly Day[], shape: Shape): { best: Fit; next: Fit | null } | null {
  let best = fit(days, { shape, changes: [] });
  while (best) {
    const { changes } = best.model;
    const next: Fit | null = changes.length < MAX_CHANGES ? withBestChange(days, shape, changes) : null;
    if (!next || score(next) >= score(best)) return { best, next };
    best = next;
  }
  return null;
}

function standsOut({ parameters, covariance }: Fit): boolean {
  return Math.abs(parameters.at(-1)!) >= MIN_GROWTH_DEVIATIONS * Math.sqrt(covariance.at(-1)!.at(-1)!);
}

/** The fits that the days support, likeliest first: one flat, or else linear, compound or both. */
export function selectFits(days: readonly Day[]): WeightedFit[] | null {
  const flat = withChanges(days, 'flat');
  const sloped = (['linear', 'compound'] as const)
    .flatMap((shape) => withChanges(days, shape)?.best ?? [])
    .sort((a, b) => score(a) - score(b));
  const [best] = sloped;
  if (!flat || !best) return null;
  const isShifted = flat.best.model.changes.length > best.model.changes.length;
  const discount = CHANGE_COST - RIVAL_SHIFT_COST;
  const rival = Math.min(
    score(flat.best) - (isShifted ? discount : 0),
    flat.next ? score(flat.next) - discount : Infinity,
  );
  if (score(best) + GROWTH_COST >= rival || !standsOut(best)) return [{ fit: flat.best, weight: 1 }];
  const plausible = sloped.filter((other) => score(other) - score(best) <= PLAUSIBLE_DEVIANCE);
  const likelihoods = plausible.map((other) => Math.exp((score(best) - score(other)) / 2));
  const total = likelihoods.reduce((sum, likelihood) => sum + likelihood);
  return plausible.map((other, index) => ({ fit: other, weight: likelihoods[index]! / total }));
}
