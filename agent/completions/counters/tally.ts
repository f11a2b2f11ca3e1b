import { MAX_CLASSES, OTHER_CLASS } from '../../../platform/logs/classes.js';
import { sumOf } from '../../../shared/arithmetic.js';
import { quote } from '../../../shared/errors.js';
import { groupBy } from '../../../shared/group-by.js';
import { DEFAULT_CLASS, type ResponseTotals } from '../../../shared/interval.js';
import { warning, type Warning } from '../../../shared/warning.js';
import type { CompletionReading } from '../source.js';
import { ClassTotals } from './class-totals.js';
import type { Series } from './select.js';
import { SeriesSteps, type SeriesStep } from './series-steps.js';

const MAX_CLASS_NAME_LENGTH = 120;

/** Turns the application's counters, which restart and come and go, into totals that never fall. */
export class Tally {
  private readonly steps = new SeriesSteps();
  private readonly classes = new ClassTotals();
  private responses: ResponseTotals | undefined;
  private readonly serviceSeconds = new Map<string, number>();
  private lacksLabel = false;

  constructor(private readonly classLabel: string | undefined) {}

  add(series: readonly Series[]): CompletionReading {
    const { steps, restarted, hasJumped } = this.steps.next(series);
    const totals = this.classes.add(this.countsByClass(steps));
    for (const { count, sumSeconds } of steps) {
      if (sumSeconds === undefined) continue;
      const before = this.responses ?? { count: 0, sumSeconds: 0 };
      // With no request but our own poll, the time is the poll's.
      this.responses =
        count > 0 ? { count: before.count + count, sumSeconds: before.sumSeconds + sumSeconds } : before;
    }
    this.addServiceTimes(steps, totals);
    const label = this.classLabel;
    this.lacksLabel =
      label !== undefined && series.length > 0 && !series.some(({ labels }) => labels.has(label));
    return {
      totals,
      ...(this.serviceSeconds.size > 0 && { serviceSeconds: Object.fromEntries(this.serviceSeconds) }),
      responses: this.responses,
      restarted,
      ...(restarted && { isRestartExplained: !hasJumped }),
    };
  }

  warnings(): Warning[] {
    const label = quote(this.classLabel ?? '');
    const warnings: Warning[] = [];
    if (this.lacksLabel) {
      const message = `No series has the label ${label}, so all requests are one class. Check --class-label.`;
      warnings.push(warning('class-label-missing', message));
    }
    if (this.classes.isFolding) {
      const message = `The label ${label} has more than ${MAX_CLASSES} values, so the rest count as one class, "${OTHER_CLASS}". Choose a label with fewer values, or narrow the selector.`;
      warnings.push(warning('classes-folded', message));
    }
    return warnings;
  }

  private classOf({ labels }: Series): string {
    return labels.get(this.classLabel ?? '')?.slice(0, MAX_CLASS_NAME_LENGTH) || DEFAULT_CLASS;
  }

  private addServiceTimes(steps: SeriesStep[], totals: Record<string, number>): void {
    for (const { series, serviceSeconds } of steps) {
      if (serviceSeconds === undefined) continue;
      const name = Object.hasOwn(totals, this.classOf(series)) ? this.classOf(series) : OTHER_CLASS;
      this.serviceSeconds.set(name, (this.serviceSeconds.get(name) ?? 0) + serviceSeconds);
    }
    for (const name of this.serviceSeconds.keys())
      if (!Object.hasOwn(totals, name)) this.serviceSeconds.delete(name);
  }

  /** The classes that have had the most requests come first. */
  private countsByClass(steps: SeriesStep[]): Map<string, number> {
    const countOf = (own: SeriesStep[]): number => sumOf(own, ({ count }) => count);
    if (this.classLabel === undefined) return new Map([[DEFAULT_CLASS, countOf(steps)]]);
    const lifetimeOf = (own: SeriesStep[]): number => sumOf(own, ({ series }) => series.count);
    // A class that never had a request must not use up one of the limited places.
    const used = steps.filter(({ series }) => series.count > 0);
    const classes = [...groupBy(used, ({ series }) => this.classOf(series))];
    classes.sort(([, a], [, b]) => lifetimeOf(b) - lifetimeOf(a));
    return new Map(classes.map(([name, own]) => [name, countOf(own)]));
  }
}
