import { InputError, quote } from '../../shared/errors.js';
import { DEFAULT_CLASS } from '../../shared/interval.js';
import { secondsInUnit } from '../../shared/units.js';
import { wordsOf } from '../files/words.js';
import { classReader } from './classes.js';
import { findDurations, secondsIn, type DurationFields } from './durations.js';
import { fieldsFor } from './field-roles.js';
import type { Fields, Layout } from './format.js';
import { requestFilter, type RequestFilter } from './request-filter.js';

/** What the user says about a log's fields. */
export interface StatedFields {
  duration?: string;
  weight?: string;
  /** A field, or one of DERIVED_CLASSES. */
  class?: string;
  unitOf?: (field: string) => string | undefined;
  /** Fields that the user filters by. */
  filtered?: string[];
}

export interface LoggedRequest {
  className: string;
  /** How many requests the record stands for. */
  weight: number;
  /** Of each of them; NaN when unknown. */
  durationSeconds: number;
  upstreamSeconds: number;
}

/** A field that says how many requests a record stands for (`count`), or what share of them was logged. */
export interface WeightField {
  name: string;
  unit: 'count' | 'ratio' | 'percent';
  /** Its name is not one that a known program writes. */
  isGuessed: boolean;
}

function findWeight(
  { format, names }: Pick<Layout, 'format' | 'names'>,
  sample: readonly Fields[],
  stated: StatedFields,
): WeightField | null {
  const valuesOf = (name: string): number[] =>
    sample.map((fields) => Number(fields(name))).filter((value) => value > 0);
  const known = stated.weight ?? names.find((name) => name === format.weight);

  const name = known ?? fieldsFor('weight', names).find((field) => valuesOf(field).length > 0);
  if (name === undefined) return null;
  const unit = stated.unitOf?.(name);
  if (unit === 'count' || unit === 'ratio' || unit === 'percent') return { name, unit, isGuessed: false };
  if (unit !== undefined) {
    throw new InputError(`--unit: ${quote(unit)} does not fit ${quote(name)}; use count, ratio or percent`);
  }
  const values = valuesOf(name);
  const isGuessed = known === undefined && values.some((value) => value !== 1);
  if (/percent/.test(wordsOf(name))) return { name, unit: 'percent', isGuessed };
  return { name, unit: values.some((value) => value < 1) ? 'ratio' : 'count', isGuessed };
}

/** Turns the records of one log into requests. What their fields mean is settled once, from a sample. */
export class RequestReader {
  readonly filter: RequestFilter;
  readonly durations: DurationFields | null;
  readonly weight: WeightField | null;
  /** Null when no class was asked for, or the log has no such field. */
  readonly classOf: ((fields: Fields) => string) | null;
  private readonly bareSeconds: number;

  constructor(
    private readonly layout: Pick<Layout, 'format' | 'names'>,
    sample: readonly Fields[],
    stated: StatedFields = {},
  ) {
    this.filter = requestFilter(layout, sample, stated.filtered);
    this.durations = findDurations(layout, this.filter.requests, stated);
    this.weight = findWeight(layout, this.filter.requests, stated);
    this.classOf = stated.class === undefined ? null : classReader(stated.class, layout);
    this.bareSeconds = secondsInUnit(this.durations?.unit ?? '') ?? NaN;
  }

  /** The request, or what the record is instead. */
  read(fields: Fields): LoggedRequest | string {
    const reason = this.filter.reasonToSkip(fields);
    if (reason !== null) return reason;
    const { durations, bareSeconds } = this;
    const { start, isDurationSummed } = this.layout.format;
    const weight = this.weightOf(fields);
    let seconds = durations ? 0 : NaN;
    if (durations) for (const name of durations.names) seconds += secondsIn(fields(name), bareSeconds);
    if (start) seconds -= secondsIn(fields(start), bareSeconds);
    return {
      className: this.classOf?.(fields) ?? DEFAULT_CLASS,
      weight,
      durationSeconds: isDurationSummed ? seconds / weight : seconds,
      upstreamSeconds: durations?.upstream ? secondsIn(fields(durations.upstream), bareSeconds) : NaN,
    };
  }

  private weightOf(fields: Fields): number {
    if (!this.weight) return 1;
    const { name, unit } = this.weight;
    const text = fields(name);
    const value = text === '' ? NaN : Number(text);
    const weight = unit === 'count' ? value : (unit === 'percent' ? 100 : 1) / value;
    return weight >= 0 && weight < 1e12 ? weight : 1;
  }
}
