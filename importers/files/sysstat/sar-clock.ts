import { DAY_SECONDS, HOUR_SECONDS } from '../../../shared/units.js';
import { applyHalfOfDay } from '../time/written.js';

/** The time that starts each of sar's lines, in any locale: what is around it is AM, PM or a zone. */
const CLOCK =
  /^(\D{0,30}?|[+-]\d{2,4} \D{0,20}?)(\d{1,2})(?:([:.])(\d\d)(?:\3(\d\d))?|[^ -~]{1,9} ?(\d\d)[^ -~]{1,9} ?(\d\d)[秒초]?)(?![\d,])/;
/** Times may go back this far within a day, when summer time ends or the clock is set. */
const SET_BACK_SECONDS = 2 * HOUR_SECONDS;

export interface SarLine {
  hour: number;
  secondsOfHour: number;
  hasSeconds: boolean;
  before: string;
  words: string[];
}

export function splitSarLine(line: string): SarLine | null {
  const clock = CLOCK.exec(line);
  const before = clock?.[1] ?? '';
  // A row of averages has no time, and its first figure must not pass for one.
  if (!clock || /\s{2}$|:\s/.test(before.trimStart())) return null;
  const [minute, second] = [Number(clock[4] ?? clock[6]), Number(clock[5] ?? clock[7] ?? 0)];
  const words = line.slice(clock[0].length).trim().split(/\s+/);
  const hour = Number(clock[2]);
  if (hour > 23 || minute > 59) return null;
  return {
    hour,
    secondsOfHour: minute * 60 + second,
    hasSeconds: Boolean(clock[5] ?? clock[7]),
    before,
    words,
  };
}

/** Follows one kind of report through the days, since sar prints only the time of day. */
export class SarClock {
  /** Seconds since the start of the banner's date. */
  seconds = -Infinity;
  hasUnknownHalves = false;
  private dayStart = 0;

  /** @param marks The words between the time and the columns. */
  advance(line: SarLine, marks: readonly string[]): number {
    const text = `${line.before} ${marks.join(' ')}`;
    const { hour, rest } = applyHalfOfDay(line.hour, text);
    // A word for the half of the day that we do not know still tells that the clock has twelve hours.
    const isUnknownHalf = rest === text && /\p{L}/u.test(text.replace(/\b([A-Z]{3,5}|kl)\b/g, ''));
    this.hasUnknownHalves ||= isUnknownHalf;
    const ofDay = (isUnknownHalf ? hour % 12 : hour) * HOUR_SECONDS + line.secondsOfHour;
    if (this.dayStart + ofDay < this.seconds - SET_BACK_SECONDS)
      this.dayStart += DAY_SECONDS / (isUnknownHalf ? 2 : 1);
    return (this.seconds = this.dayStart + ofDay);
  }
}
