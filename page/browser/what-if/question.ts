import { sharesOf } from '../../../analyzer/forecast/analysis/shares.js';
import type { Analysis } from '../../../shared/analysis.js';
import { sumOf } from '../../../shared/arithmetic.js';
import type { ResourceChange, WhatIfQuestion } from '../../../shared/what-if.js';

/** What every group of controls takes. */
export interface ControlProps {
  analysis: Analysis;
  question: WhatIfQuestion;
  /** Sets these fields of the question; undefined removes one. */
  onEdit: (fields: WhatIfQuestion) => void;
}

/** A field back at today's value is left out, which keeps links short and tells a scenario from none. */
export function unlessToday(value: number, today: number): number | undefined {
  return value === today ? undefined : value;
}

export function withoutUnset<Fields extends object>(fields: Fields): Fields {
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined)) as Fields;
}

/** The changes with `edit` laid over its resource's. One that then changes nothing is dropped. */
export function withChange(
  changes: readonly ResourceChange[] = [],
  edit: ResourceChange,
): ResourceChange[] | undefined {
  const isEdited = ({ resource }: ResourceChange) => resource === edit.resource;
  const last = changes.findLastIndex(isEdited);
  const edited = last < 0 ? [...changes, edit] : changes.with(last, { ...changes[last], ...edit });
  const kept = edited.map(withoutUnset).filter((change) => Object.keys(change).length > 1);
  return kept.length > 0 ? kept : undefined;
}

/** An upgrade is of the scenario's hardware, so its speed comes on top of one that is already set. */
export function withUpgrade(
  changes: readonly ResourceChange[] = [],
  upgrade: ResourceChange,
): ResourceChange[] | undefined {
  const { speed = 1 } = changes.findLast(({ resource }) => resource === upgrade.resource) ?? {};
  return withChange(
    changes,
    upgrade.speed ? { ...upgrade, speed: unlessToday(speed * upgrade.speed, 1) } : upgrade,
  );
}

/** Shares that add up to 1, for every class that the agent has seen. */
export function classShares(analysis: Analysis, mix = analysis.mix): Map<string, number> {
  const names = [...Object.keys(analysis.mix), ...analysis.classes.map(({ name }) => name)];
  const shares = sharesOf(new Map(Object.entries(mix)));
  return new Map([...names, ...shares.keys()].map((name) => [name, shares.get(name) ?? 0]));
}

/** The mix with one class at `share`; the others keep their proportions in what is left. */
export function withShare(shares: Map<string, number>, name: string, share: number): Record<string, number> {
  const others = sumOf(shares, ([each, old]) => (each === name ? 0 : old));
  const rest = (old: number) => (1 - share) * (others > 0 ? old / others : 1 / (shares.size - 1));
  return Object.fromEntries(
    [...shares].map(([each, old]) => [each, Number((each === name ? share : rest(old)).toPrecision(4))]),
  );
}
