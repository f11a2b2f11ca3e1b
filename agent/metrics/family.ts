export type Value = number | null | undefined;

export interface Series {
  value: Value;
  labels?: Record<string, string>;
}

/** A metric, without the prefix of its name. One that ends in `_total` is a counter. */
export interface Family<Source> {
  name: string;
  help: string;
  series(source: Source): Series[];
}

/** A family of one series, with no labels. */
export function single<Source>(name: string, help: string, value: (source: Source) => Value): Family<Source> {
  return { name, help, series: (source) => [{ value: value(source) }] };
}
