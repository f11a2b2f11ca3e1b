import { sumOf } from '../../../shared/arithmetic.js';
import { quote } from '../../../shared/errors.js';
import { DEFAULT_CLASS, type ResponseTotals } from '../../../shared/interval.js';
import { warning, type Warning } from '../../../shared/warning.js';
import type { CompletionReading } from '../source.js';
import { ClassTotals, FOLDED_CLASS, MAX_CLASSES } from './class-totals.js';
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
    this.classes.add(this.countsByClass(steps));
    for (const { count, sumSeconds } of steps) {
      if (sumSeconds === undefined) continue;
      const before = this.responses ?? { count: 0, sumSeconds: 0 };
      // With no request but our own poll, the time is the poll's.
      this.responses =
        count > 0 ? { count: before.count + count, sumSeconds: before.sumSeconds + sumSeconds } : before;
    }
    const totals = this.classes.totals();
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
      const message = `The label ${label} has more than ${MAX_CLASSES} values, so the rest count as one class, "${FOLDED_CLASS}". Choose a label with fewer values, or narrow the selector.`;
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
      const name = Object.hasOwn(totals, this.classOf(series)) ? this.classOf(series) : FOLDED_CLASS;
      this.serviceSeconds.set(name, (this.serviceSeconds.get(name) ?? 0) + serviceSeconds);
    }
    for (const name of this.serviceSeconds.keys())
      if (!Object.hasOwn(totals, name)) this.serviceSeconds.delete(name);
  }

  /** The classes that have had the most requests come first. */
  private countsByClass(steps: SeriesStep[]): Map<string, number> {
    const label = this.classLabel;
    if (label === undefined) return new Map([[DEFAULT_CLASS, sumOf(steps, ({ count }) => count)]]);
    const classes = new Map<string, { count: number; lifetime: number }>();
    for (const { series, count } of steps) {
      // A class that never had a request must not use up one of the limited places.
      if (series.count === 0) continue;
      const name = this.classOf(series);
      const sums = classes.get(name) ?? { count: 0, lifetime: 0 };
      classes.set(name, { count: sums.count + count, lifetime: sums.lifetime + series.count });
    }
    const ranked = [...classes].sort(([, a], [, b]) => b.lifetime - a.lifetime);
    return new Map(ranked.map(([name, { count }]) => [name, count]));
  }
}
