import { quote } from '../../shared/errors.js';
import { DEFAULT_CLASS, type ResponseTotals } from '../../shared/interval.js';
import { setOwn } from '../../shared/records.js';
import { warning, type Warning } from '../../shared/warning.js';
import { DERIVED_CLASSES, MAX_CLASSES, OTHER_CLASS } from './classes.js';
import type { Layout } from './format.js';
import { recognizeLog } from './recognize.js';
import { RequestReader, type LoggedRequest } from './request-reader.js';

const SAMPLE_LINES = 200;
const MAX_SAMPLED_LENGTH = 16_384;
/** After this many lines with no request, or with no duration, the format is looked at again. */
const RELEARN_LINES = { requests: 200, durations: 20_000 };

interface LogTailOptions {
  classLabel?: string;
  durationUnit?: string;
}

/** Running totals of the requests in a log that is being written. */
export class LogTail {
  readonly totals: Record<string, number>;
  responses: ResponseTotals | undefined;
  private known: { layout: Layout; reader: RequestReader } | null = null;
  private sample: string[] = [];
  /** A W3C log names its fields only at its start. */
  private directives: string[] = [];
  private linesWithout = { requests: 0, durations: 0 };
  private classCount = 0;
  private hasCounted = false;
  private hasRestarted = false;

  constructor(
    private readonly path: string,
    private readonly options: LogTailOptions = {},
  ) {
    this.totals = options.classLabel === undefined ? { [DEFAULT_CLASS]: 0 } : {};
  }

  get formatName(): string | null {
    return this.known?.layout.format.name ?? null;
  }

  /** Learns the format from lines that are not to be counted. */
  preview(lines: readonly string[]): void {
    const room = SAMPLE_LINES - this.sample.length;
    const fresh =
      room > 0 ? lines.filter((line) => line.trim() !== '' && line.length <= MAX_SAMPLED_LENGTH) : [];
    if (fresh.length === 0) return;
    this.directives = [
      ...fresh.filter((line) => /^#(Fields|Software):/i.test(line)).reverse(),
      ...this.directives,
    ].slice(0, 4);
    this.sample.push(...fresh.slice(-room));
    const layout = recognizeLog([...this.directives, ...this.sample]);
    if (!layout) return;
    const { classLabel, durationUnit } = this.options;
    const records = this.sample.flatMap((line) => layout.split(line) ?? []);
    const reader = new RequestReader(layout, records, {
      class: classLabel,
      unitOf: (field) => (/sampl|count/i.test(field) ? undefined : durationUnit),
    });
    const countsAlike =
      this.formatName === layout.format.name &&
      this.known?.reader.filter.skipsOutbound() === reader.filter.skipsOutbound();
    this.hasRestarted ||= this.hasCounted && !countsAlike;
    this.known = { layout, reader };
  }

  count(lines: readonly string[]): void {
    const { linesWithout } = this;
    if (
      linesWithout.requests >= RELEARN_LINES.requests ||
      linesWithout.durations >= RELEARN_LINES.durations
    ) {
      this.sample = [];
      linesWithout.requests = linesWithout.durations = 0;
    }
    this.preview(lines);
    for (const line of lines) {
      linesWithout.requests++;
      linesWithout.durations++;
      if (!this.known) {
        if (line.trim() !== '') this.add(DEFAULT_CLASS, 1);
        continue;
      }
      const fields = this.known.layout.split(line);
      const request = fields && this.known.reader.read(fields);
      if (request && typeof request !== 'string') this.addRequest(request);
    }
  }

  /** True once after the totals came to count something else. */
  takeRestart(): boolean {
    const { hasRestarted } = this;
    this.hasRestarted = false;
    return hasRestarted;
  }

  warnings(): Warning[] {
    const { path, known, options } = this;
    if (!known) {
      const message = `The lines of ${path} are in no known format of requests, so each counts as one, with no duration. If the log holds other lines too, log requests in the combined format or as JSON.`;
      return this.hasCounted ? [warning('unknown-log-format', message)] : [];
    }
    const { durations, weight, classOf, filter } = known.reader;
    const warnings: Warning[] = [];
    if (durations?.isUnitGuessed && (durations.unit || filter.requests.length >= 20)) {
      const outcome = durations.unit ? `were read as ${durations.unit}` : 'were left out';
      const message = `The durations in ${path} have no unit, and ${outcome}. Give it after the path: --completions log:${path}#ms, or #us or #s.`;
      warnings.push(warning('assumed-unit', message));
    }
    if (weight?.isGuessed) {
      const meaning =
        weight.unit === 'count' ? 'the requests that each line stands for' : 'the share that is logged';
      const message = `${path} is sampled, and ${quote(weight.name)} was read as ${meaning}. If that is wrong, count requests from a metric.`;
      warnings.push(warning('sampled-log', message));
    }
    if (options.classLabel !== undefined && !classOf) {
      const choices = [...new Set([...DERIVED_CLASSES, ...known.layout.names])]
        .slice(0, 12)
        .map((name) => quote(name, 30));
      const message = `The requests in ${path} have no ${quote(options.classLabel)}, so they are one class. --class-label can be ${choices.join(', ')}.`;
      warnings.push(warning('unknown-class-field', message));
    }
    return warnings;
  }

  private addRequest({ className, weight, durationSeconds, upstreamSeconds }: LoggedRequest): void {
    this.linesWithout.requests = 0;
    this.add(className, weight);
    if (!(durationSeconds >= 0 && durationSeconds < Infinity)) return;
    this.linesWithout.durations = 0;
    const responses = (this.responses ??= { count: 0, sumSeconds: 0 });
    responses.count += weight;
    responses.sumSeconds += weight * durationSeconds;
    if (upstreamSeconds < Infinity)
      responses.upstreamSeconds = (responses.upstreamSeconds ?? 0) + weight * upstreamSeconds;
  }

  private add(className: string, weight: number): void {
    const { totals } = this;
    const name = Object.hasOwn(totals, className) || this.classCount < MAX_CLASSES ? className : OTHER_CLASS;
    const total = Object.hasOwn(totals, name) ? totals[name] : undefined;
    if (total === undefined) this.classCount++;
    setOwn(totals, name, (total ?? 0) + weight);
    this.hasCounted = true;
  }
}
