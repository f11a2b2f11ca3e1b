import { quote } from '../../../shared/errors.js';
import { formatTime } from '../../../shared/format.js';
import { DAY_SECONDS } from '../../../shared/units.js';
import type { Input } from '../input/input.js';
import type { DateOrder } from '../input/options.js';
import { parseWrittenTime, startOfDate, type WrittenDate } from './written.js';

export interface DateReading {
  order: DateOrder;
  /** The file's one date, when it could as well be read in another order. */
  doubt?: { date: WrittenDate; otherOrder: DateOrder };
}

const ORDER_NAMES = { dmy: 'day/month/year', mdy: 'month/day/year', ymd: 'year/month/day' };
const EARLIEST_PLAUSIBLE = Date.UTC(1990, 0) / 1000;

/** The words for a doubt between orders, and the flags that settle it. */
export function describeOrders(orders: readonly DateOrder[]): { readings: string; flags: string } {
  const sorted = orders.toSorted();
  return {
    readings: sorted.map((order) => ORDER_NAMES[order]).join(' or '),
    flags: sorted.map((order) => `--date-order ${order}`).join(' or '),
  };
}

const daysAhead = (time: number): number => (time - Date.now() / 1000) / DAY_SECONDS;

/** Few write a year of two digits first, so that reading must also give a day that has come. */
function fits(date: WrittenDate, order: DateOrder): boolean {
  const start = startOfDate(date, order);
  return start !== null && (order !== 'ymd' || daysAhead(start) < 1);
}

/** The orders that a file's first date leaves open, the likeliest first. */
function likelyOrders(date: WrittenDate): DateOrder[] {
  const byHabit: DateOrder[] = date.text.includes('/') ? ['mdy', 'dmy'] : ['dmy', 'mdy'];
  const orders = byHabit.filter((order) => fits(date, order));
  if (orders.length === 0) return ['ymd'];
  // Nobody writes the month first with points.
  if (orders.length === 2) return /\d\. ?\d/.test(date.text) ? ['dmy'] : orders;
  if (!fits(date, 'ymd')) return orders;
  // Persian and Nepali locales write 26/09/20 for a day in 2026; a recent day is the more likely one.
  const dayFirst = startOfDate(date, 'dmy') ?? NaN;
  if (daysAhead(dayFirst) >= 1) return ['ymd', 'dmy'];
  return (startOfDate(date, 'ymd') ?? NaN) >= dayFirst ? ['dmy', 'ymd'] : orders;
}

/** Looks at a file's dates until one shows the order of day, month and year. */
export class DateOrderSurvey {
  private readonly dates = new Map<string, { date: WrittenDate; line: number }>();
  private orders: DateOrder[];
  private sightings = 0;

  constructor(
    private readonly input: Input,
    statedOrder: DateOrder | undefined,
  ) {
    this.orders = statedOrder ? [statedOrder] : [];
  }

  /** Returns true once no more dates are needed. */
  see(date: WrittenDate, line: number): boolean {
    if (date.isSettled) return true;
    this.sightings++;
    if (this.dates.has(date.text)) return this.orders.length === 1;
    this.dates.set(date.text, { date, line });
    if (this.orders.length === 0) this.orders = likelyOrders(date);
    else {
      const fitting = this.orders.filter((order) => fits(date, order));
      this.orders = fitting.length > 0 ? fitting : this.orders.slice(0, 1);
    }
    return this.orders.length === 1;
  }

  /** @param areDaily Each date stands for a day's readings, as the headings of sar's reports do. */
  conclude(areDaily = false): DateReading {
    const [first] = this.dates.values();
    const [order = 'mdy', otherOrder] = this.orders;
    if (!first) return { order };
    const { date, line } = first;
    this.warnIfImplausible(date, order);
    if (!otherOrder) return { order };
    if (this.dates.size === 1) {
      const readsAlike = startOfDate(date, order) === startOfDate(date, otherOrder);
      return readsAlike ? { order } : { order, doubt: { date, otherOrder } };
    }
    // Several readings a day, on days that lie together one way and months apart the other.
    const [close, alsoClose] = this.orders.filter((order) => this.spanDays(order) < 28);
    if (close && !alsoClose && (areDaily || this.sightings > this.dates.size)) return { order: close };
    const { readings, flags } = describeOrders(this.orders);
    throw this.input.error(
      `${quote(date.text)} could be ${readings}, and no other date tells; add ${flags}`,
      line,
    );
  }

  private warnIfImplausible(date: WrittenDate, order: DateOrder): void {
    const start = startOfDate(date, order);
    if (start === null || (start >= EARLIEST_PLAUSIBLE && daysAhead(start) <= 366)) return;
    this.input.warn(
      'implausible-date',
      `${this.input.path}: ${quote(date.text)} was read as ${formatTime(start).slice(0, 10)}, and may be of another calendar. Check --date-order, or export it with dates such as 2026-03-09 (for sysstat, set S_TIME_FORMAT=ISO).`,
    );
  }

  private spanDays(order: DateOrder): number {
    const starts = [...this.dates.values()].flatMap(({ date }) => startOfDate(date, order) ?? []);
    return (Math.max(...starts) - Math.min(...starts)) / DAY_SECONDS;
  }
}

/** The order of the dates in a file with a time on each line. It reads past the head only if that leaves a doubt. */
export async function surveyLines(
  input: Input,
  statedOrder: DateOrder | undefined,
  timeTextOf: (line: string) => string,
  areDaily = false,
): Promise<DateReading> {
  const dateIn = (line: string): WrittenDate | null => parseWrittenTime(timeTextOf(line))?.date ?? null;
  const headDates = input.head.flatMap((line) => dateIn(line) ?? []);
  const ofHead = new DateOrderSurvey(input, statedOrder);
  if ((headDates.length === 0 && !areDaily) || headDates.some((date) => ofHead.see(date, 1)))
    return ofHead.conclude();
  await input.keep();
  const survey = new DateOrderSurvey(input, statedOrder);
  await input.eachLine((line, lineNumber) => {
    const date = dateIn(line);
    return date && survey.see(date, lineNumber);
  });
  return survey.conclude(areDaily);
}
