import { DAY_SECONDS } from '../../../shared/units.js';

/** A time of day, but not the `26:14:00` in `09/Mar/2026:14:00:00`. */
const CLOCK = /([0-2]\d):([0-5]\d):([0-5]\d)(?!:)/;
const LEAST_LINES = 20;
/** Past this a batch is rather an old log that was copied in. */
const LONGEST_SECONDS = 330;

/** Tells from their times that one poll's lines were written long before it, as from Tomcat's buffer every 10 s. */
export class BatchSpan {
  private lineCount = 0;
  private first: readonly string[] = [];
  private last: readonly string[] = [];

  add(lines: readonly string[]): void {
    if (lines.length === 0) return;
    if (this.lineCount === 0) this.first = lines;
    this.lineCount += lines.length;
    this.last = lines;
  }

  /** The seconds that the lines cover, if that is clearly more than the time since the last poll. */
  lateSeconds(sinceLastPollSeconds: number): number | undefined {
    if (this.lineCount < LEAST_LINES) return undefined;
    const end = clockOf(this.last.at(-1));
    const before = (line: string | undefined): number => (end - clockOf(line) + DAY_SECONDS) % DAY_SECONDS;
    // Some servers stamp a request's start, so one old line shows only that it was slow.
    const ages = this.first.slice(0, LEAST_LINES / 4).map(before);
    const spanSeconds = Math.max(...ages);
    const isLate = Math.min(...ages) > sinceLastPollSeconds + 2 && spanSeconds <= LONGEST_SECONDS;
    return isLate ? spanSeconds : undefined;
  }
}

/** Seconds since midnight; NaN for a line with no time of day. */
function clockOf(line = ''): number {
  const [, hours, minutes, seconds] = CLOCK.exec(line) ?? [];
  return 3600 * Number(hours) + 60 * Number(minutes) + Number(seconds);
}
