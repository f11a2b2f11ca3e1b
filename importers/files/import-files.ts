import { resolve } from 'node:path';
import type { LoadPoint } from '../../analyzer/models/scalability/index.js';
import { InputError, quote } from '../../shared/errors.js';
import { groupBy } from '../../shared/group-by.js';
import type { Interval } from '../../shared/interval.js';
import { itemAt } from '../../shared/lists.js';
import type { FileReading } from '../../shared/reading.js';
import type { Warning } from '../../shared/warning.js';
import { Input } from './input/input.js';
import { align } from './join/align.js';
import { joinByTime } from './join/join.js';
import type { ImportOptions } from './input/options.js';
import { readSource, type Format } from './read-source.js';
import type { Recording, ServiceRecordings, Source, TimedSource, Warn } from './input/source.js';
import { findTimeZone } from './time/time-reader.js';

type Joined =
  | { kind: 'intervals'; intervals: Interval[]; warnings: Warning[] }
  | { kind: 'services'; services: ServiceRecordings['services']; warnings: Warning[] }
  | { kind: 'load-test'; points: LoadPoint[]; warnings: Warning[] };

export type Imported = Joined & { files: FileReading[] };

/** A month of daily files would otherwise say the same thing thirty times. */
function condense(warnings: readonly Warning[]): Warning[] {
  const gistOf = ({ code, message }: Warning): string => code + message.replace(/"[^"]*"|[\d.]+/g, '');
  return [...groupBy(warnings, gistOf).values()].map((alike) => {
    const first = itemAt(alike, 0);
    const others = new Set(alike.map(({ message }) => message)).size - 1;
    return others === 0 ? first : { ...first, message: `${first.message} (And ${others} more like this.)` };
  });
}

/** A flag that names no column would otherwise leave the guess that it was meant to replace. */
function refuseUnmatched(inputs: readonly Input[], options: ImportOptions): void {
  const flags = [
    ['--column', options.columns],
    ['--unit', options.units],
    ['--where', options.filters],
  ] as const;
  for (const [flag, references] of flags) {
    const unmatched = references?.find(
      ({ column }) => !inputs.some((input) => input.matchedNames.has(column)),
    );
    if (!unmatched) continue;
    const known = [...new Set(inputs.flatMap((input) => [...input.knownNames]))]
      .slice(0, 20)
      .map((name) => quote(name));
    throw new InputError(
      `${flag}: no file has a column ${quote(unmatched.column)}${known.length > 0 ? `; there are ${known.join(', ')}` : ''}`,
    );
  }
}

function refuseUnused(inputs: readonly Input[], { logPattern, service, weights = [] }: ImportOptions): void {
  const expectUse = (flag: string, fault: string): void => {
    if (!inputs.some(({ matchedNames }) => matchedNames.has(flag)))
      throw new InputError(`${flag.replace(/ .*/s, '')}: ${fault}`);
  };
  if (logPattern) expectUse('--log-pattern', 'it matches none of the first lines of any file');
  if (service !== undefined) expectUse('--service', 'no file is a capture of named services');
  for (const { file } of weights)
    expectUse(`--weight ${file}`, `${quote(file)} is not one of the logs or series of requests`);
}

const addingTo =
  (warnings: Warning[]): Warn =>
  (code, message) =>
    warnings.push({ code, message });

function joinServices(captures: readonly ServiceRecordings[]): ServiceRecordings['services'] {
  const parts = captures.flatMap(({ path, services }) => services.map((service) => ({ ...service, path })));
  return [...groupBy(parts, ({ name }) => name)].map(([name, own]) => {
    const warnings = own.flatMap((part) => part.warnings);
    const recordings = own
      .filter(({ intervals }) => intervals.length > 0)
      .map(({ path, intervals }): Recording => ({
        kind: 'recording',
        path,
        timing: { clock: 'absolute' },
        intervals,
      }));
    return {
      name,
      intervals: recordings.length > 0 ? joinByTime(recordings, addingTo(warnings)) : [],
      warnings: condense(warnings),
    };
  });
}

function join(sources: readonly Source[], options: ImportOptions, warnings: Warning[]): Joined {
  const tests = sources.filter((source) => source.kind === 'load-test');
  if (tests.length === sources.length)
    return { kind: 'load-test', points: tests.flatMap(({ points }) => points), warnings };
  const several = sources.filter((source) => source.kind === 'services');
  if (several.length === sources.length)
    return { kind: 'services', services: joinServices(several), warnings };
  if (several[0])
    throw new InputError(
      `${several[0].path} holds named services; to join other files to one, pick it with --service NAME`,
    );
  const [first] = sources;
  if (sources.length === 1 && first?.kind === 'table')
    return { kind: 'intervals', intervals: [first.interval], warnings };
  const apart = sources.find(({ kind }) => kind === 'table' || kind === 'load-test');
  if (apart) {
    const what = apart.kind === 'table' ? 'a measurement table' : 'a load test';
    throw new InputError(`${apart.path} is ${what}, which has no times to join by; analyze it alone`);
  }
  const timed = sources.filter(
    (source): source is TimedSource =>
      source.kind === 'requests' || (source.kind === 'recording' && source.intervals.length > 0),
  );
  if (timed.length === 0) return { kind: 'intervals', intervals: [], warnings };
  align(timed, options, addingTo(warnings));
  return { kind: 'intervals', intervals: joinByTime(timed, addingTo(warnings)), warnings };
}

/** Tells the files' formats by their content, and joins them by time. `-` is standard input. */
export async function importFiles(
  paths: readonly string[],
  options: ImportOptions = {},
  extraFormats: readonly Format[] = [],
): Promise<Imported> {
  if (paths.length === 0) throw new InputError('name a file to read');
  if (options.timeZone !== undefined) findTimeZone(options.timeZone);
  const distinctPaths = [...new Map(paths.map((path) => [resolve(path), path])).values()];
  const inputs = distinctPaths.map((path) => new Input(path, distinctPaths.length === 1));
  const sources: Source[] = [];
  for (const input of inputs) {
    try {
      await input.open();
      sources.push(await readSource(input, options, extraFormats));
    } catch (error) {
      // With one table, a misspelt name is the likelier cause than whatever followed from it.
      if (error instanceof InputError && input.isAlone && input.knownNames.size > 0)
        refuseUnmatched(inputs, options);
      throw error;
    } finally {
      await input.close();
    }
  }
  refuseUnmatched(inputs, options);
  refuseUnused(inputs, options);
  const imported = join(
    sources,
    options,
    inputs.flatMap(({ warnings }) => warnings),
  );
  return {
    ...imported,
    warnings: condense(imported.warnings),
    files: inputs.map(({ notes, path }) => notes.toReading(path)),
  };
}
