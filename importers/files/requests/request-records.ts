import { DERIVED_CLASSES } from '../../../platform/logs/classes.js';
import type { Fields, Layout } from '../../../platform/logs/format.js';
import { RequestReader, type StatedFields } from '../../../platform/logs/request-reader.js';
import { quote } from '../../../shared/errors.js';
import type { Input } from '../input/input.js';
import type { ImportOptions } from '../input/options.js';
import type { RequestLog, Timing } from '../input/source.js';
import { fieldsStatedAs, FILTERED_OUT, rowFilter, unitStatedFor, type RowFilter } from '../input/stated.js';
import { RequestCounter } from './request-counter.js';

/** Counts the requests among a log's lines or a table's rows, by the format's rules and the user's flags. */
export class RequestRecords {
  /** The sample's requests. */
  readonly sample: Fields[];
  private readonly reader: RequestReader;
  private readonly filter: RowFilter;
  private readonly counter: RequestCounter;

  /** @param found What the caller knows of the fields; flags come before it. */
  constructor(
    private readonly input: Input,
    { format, names: allNames }: Pick<Layout, 'format' | 'names'>,
    sample: readonly Fields[],
    private readonly options: ImportOptions,
    found: StatedFields = {},
  ) {
    const stated = (role: string, among = allNames): string | undefined =>
      fieldsStatedAs(role, among, input, options).at(-1);
    const ignored = fieldsStatedAs('ignore', allNames, input, options);
    const names = allNames.filter((name) => !ignored.includes(name));
    for (const name of allNames) input.knownNames.add(name);
    this.filter = rowFilter(allNames, input, options);
    const kept = sample.filter(this.filter.keeps);
    const classLabel = found.class ?? stated('class', [...names, ...DERIVED_CLASSES]);
    this.reader = new RequestReader({ format, names }, kept.length > 0 ? kept : sample, {
      duration: found.duration ?? stated('response'),
      weight: stated('weight') ?? found.weight,
      class: classLabel,
      unitOf: (name) => unitStatedFor(name, input, options) ?? found.unitOf?.(name),
      filtered: this.filter.names,
    });
    if (classLabel !== undefined && !this.reader.classOf) {
      throw input.error(`--column: these requests have no ${quote(classLabel)} to give their class`);
    }
    this.sample = this.reader.filter.requests;
    this.counter = new RequestCounter(input);
    input.notes.format = format.name;
    for (const name of ignored) input.notes.leaveOut(name, 'by --column ignore');
    this.describe(classLabel);
  }

  /** @param timeOf Null for a record with no time. It is asked only of requests. */
  add(fields: Fields, text: string, timeOf: (fields: Fields) => number | null): void {
    const isKept = this.filter.names.length === 0 || this.filter.keeps(fields);
    const request = isKept ? this.reader.read(fields) : FILTERED_OUT;
    if (typeof request === 'string') return this.input.notes.dropRows(request);
    const time = timeOf(fields);
    if (time !== null) this.counter.add(time, request, text);
  }

  finish(timing: Timing): RequestLog {
    return this.counter.finish(timing, this.input.statedWeight(this.options));
  }

  private describe(classLabel: string | undefined): void {
    const { input } = this;
    const { durations, weight } = this.reader;
    input.notes.use(weight?.name ?? 'each row', weight ? 'weight' : 'one request', weight?.unit);
    if (classLabel !== undefined) input.notes.use(classLabel, 'class');
    if (weight?.isGuessed) {
      const meaning = {
        count: 'the requests that each line stands for',
        ratio: 'the share that was logged',
        percent: 'the percentage that was logged',
      };
      input.warn(
        'sampled-log',
        `${input.path} is sampled, and ${quote(weight.name)} was read as ${meaning[weight.unit]}. Settle it with --unit ${weight.name}=count, ratio or percent, or with --column ignore=${weight.name}.`,
      );
    }
    if (!durations) return;
    const { names, upstream, unit, isUnitGuessed } = durations;
    if (isUnitGuessed) input.warnResponseUnit(names.join(), unit);
    if (isUnitGuessed && !unit) return input.notes.leaveOut(names.join(), 'its unit is not known');
    input.notes.use(names.join(' + '), 'response', unit ?? 'as written');
    if (upstream) input.notes.use(upstream, 'time at the upstream server', unit ?? 'as written');
  }
}
