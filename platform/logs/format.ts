/** One record's fields by name; empty where it has none. */
export type Fields = (name: string) => string;

/** Records that are not requests of the service. */
export interface SkipRule {
  field: string;
  pattern: RegExp;
  /** The rule holds only once the field has had a value like this: a gateway's calls are all outbound, and are its work. */
  beside?: RegExp;
  /** What they are, in the plural. */
  reason: string;
}

/** What a program's fields mean. A role that is left out is found by the fields' names. */
export interface RequestFormat {
  name: string;
  /** Several fields are a date and a time of day. */
  time?: string[];
  /** Its times are UTC, though they do not say so. */
  isUtc?: boolean;
  /** Several fields add up. */
  duration?: string[];
  /** The duration field is the time of the end, and this is that of the start. */
  start?: string;
  /** The part of the duration spent at the server behind a proxy. */
  upstream?: string;
  /** Of durations written without one. */
  unit?: string;
  /** How many requests a record stands for. */
  weight?: string;
  /** The duration is that of all those requests together. */
  isDurationSummed?: boolean;
  path?: string;
  skip?: SkipRule[];
}

/** How the lines of one log split into fields. */
export interface Layout {
  format: RequestFormat;
  names: string[];
  /** Null for a line that is not a record. */
  split(line: string): Fields | null;
}
