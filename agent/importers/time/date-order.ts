import { quote } from '../../../shared/errors.js';
import { DAY_SECONDS } from '../../../shared/units.js';
import type { Input } from '../input.js';
import type { DateOrder } from '../options.js';
import { startOfDate, type WrittenDate } from './written.js';

export interface DateReading {
  order: DateOrder;
  /** The file's one date, when it could as well be read the other way round. */
  doubtful?: WrittenDate;
}

/** Looks at a file's dates until one shows whether the day or the month comes first. */
export class DateOrderSurvey {
  private readonly dates = new Map<string, { date: WrittenDate; line: number }>();
  private sightings = 0;

  constructor(
    private readonly input: Input,
    private order: DateOrder | undefined,
  ) {}

  /** Returns true once no more dates are needed. */
  see(date: WrittenDate, line: number): boolean {
    if (this.order || date.isSettled) return true;
    this.sightings++;
    if (this.dates.has(date.text)) return false;
    this.dates.set(date.text, { date, line });
    const possible = (['dmy', 'mdy'] as const).filter((order) => startOfDate(date, order) !== null);
    // Nobody writes the month first with points.
    if (possible.length < 2 || /\d\. ?\d/.test(date.text)) this.order = possible[0] ?? 'ymd';
    return this.order !== undefined;
  }

  /** @param areDaily Each date stands for a day's readings, as the headings of sar's reports do. */
  conclude(areDaily = false): DateReading {
    const [first] = this.dates.values();
    if (this.order || !first) return { order: this.order ?? 'mdy' };
    if (this.dates.size === 1) {
      const [a, b] = first.date.numbers;
      const order = first.date.text.includes('/') ? 'mdy' : 'dmy';
      return a === b ? { order } : { order, doubtful: first.date };
    }
    // Several readings a day, on days that lie together one way and months apart the other.
    const close = (['dmy', 'mdy'] as const).filter((order) => this.spanDays(order) < 28);
    if (close.length === 1 && (areDaily || this.sightings > this.dates.size)) return { order: close[0]! };
    throw this.input.error(
      `${quote(first.date.text)} could be day/month or month/day, and no other date tells; add --date-order dmy or --date-order mdy`,
      first.line,
    );
  }

  private spanDays(order: DateOrder): number {
    const starts = [...this.dates.values()].map(({ date }) => startOfDate(date, order)!);
    return (Math.max(...starts) - Math.min(...starts)) / DAY_SECONDS;
  }
}
