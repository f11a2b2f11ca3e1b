import { mergeIntervals } from '../../analyzer/forecast/intervals/merge.js';
import { sumOf } from '../../shared/arithmetic.js';
import { totalCompletions, type Interval } from '../../shared/interval.js';

/** With fewer requests than this in a step, the silence before it may be chance. */
export const LEAST_STEP = 20;
const LONGEST_PACE_SECONDS = 330;
/** One gap of this length shows a pace. A shorter one must repeat, since clients that send in batches look alike. */
const CONVINCING_PACE_SECONDS = 10;
/** A counter that moves in this many polls in a row is fresh at each. */
const FRESH_POLLS = 10;
/** A count this overdue, in paces, is a count of zero. */
const PATIENCE = 1.5;
/** In a real burst the CPU's use rises by at least this factor and this share of one CPU. */
const BURST_FACTOR = 1.5;
const BURST_CPUS = 0.02;

/** The polls since the counter last moved. */
interface Silence {
  seconds: number;
  cpuSeconds: number;
}

export interface PacedInterval {
  /** Null while the count for it is still to come. */
  interval: Interval | null;
  /** The span before now that was passed on before the pace was known. */
  retractedSeconds?: number;
}

/**
 * Notices a counter that is published less often than it is polled, as OpenTelemetry's is every 60 s,
 * and from then on joins the intervals between its refreshes. Apart, they would show work with no requests.
 */
export class RefreshPace {
  /** Null while the counter is fresh at every poll. */
  paceSeconds: number | null = null;
  private held: Interval[] = [];
  private silence: Silence = { seconds: 0, cpuSeconds: 0 };
  /** The lengths of the latest runs of silence that each ended in a large step, that step included. */
  private gapSeconds: number[] = [];
  private movingPolls = 0;
  /** After an interval with no count, the next step also holds requests from before it. */
  private isAligned = true;

  /** @param lateSeconds The span that the interval's requests are from, where the source can tell that it is longer. */
  next(interval: Interval, lateSeconds = 0): PacedInterval {
    const count = totalCompletions(interval);
    if (count === null) return this.lose(interval);
    const waitedSeconds = sumOf(this.held, ({ seconds }) => seconds) + interval.seconds;
    if (lateSeconds > PATIENCE * waitedSeconds) return this.catchUp(interval, lateSeconds);
    this.movingPolls = count > 0 ? this.movingPolls + 1 : 0;
    if (this.movingPolls >= FRESH_POLLS) this.paceSeconds = null;
    return this.paceSeconds === null
      ? this.watch(interval, count)
      : this.join(interval, count, this.paceSeconds);
  }

  private lose(interval: Interval): PacedInterval {
    const parts = [...this.held.splice(0), interval].map((part) => ({ ...part, completions: null }));
    this.silence = { seconds: 0, cpuSeconds: 0 };
    this.gapSeconds = [];
    this.isAligned = this.paceSeconds === null;
    return { interval: parts.length > 1 ? mergeIntervals(parts) : interval };
  }

  /** The intervals before are taken back. This one gets its own share of the requests, so that there is a rate at once. */
  private catchUp(interval: Interval, lateSeconds: number): PacedInterval {
    const joined = mergeIntervals([...this.held.splice(0), interval]);
    const share = joined.seconds / lateSeconds;
    const completions = Object.fromEntries(
      Object.entries(joined.completions ?? {}).map(([name, count]) => [name, count * share]),
    );
    // At first, the flush before may have passed for an ordinary step, with silence before it too.
    const retractedSeconds = (this.paceSeconds === null ? 3 : 1) * lateSeconds;
    this.paceSeconds = Math.max(lateSeconds, CONVINCING_PACE_SECONDS);
    this.movingPolls = 0;
    this.isAligned = true;
    return { interval: { ...joined, completions, responses: undefined }, retractedSeconds };
  }

  private join(interval: Interval, count: number, paceSeconds: number): PacedInterval {
    this.held.push(interval);
    const heldSeconds = sumOf(this.held, ({ seconds }) => seconds);
    if (count === 0 && heldSeconds <= PATIENCE * paceSeconds + interval.seconds) return { interval: null };
    const joined = mergeIntervals(this.held.splice(0));
    const isWhole = this.isAligned || count === 0;
    this.isAligned = count > 0;
    return { interval: isWhole ? joined : { ...joined, completions: null, responses: undefined } };
  }

  private watch(interval: Interval, count: number): PacedInterval {
    const { silence } = this;
    const cpuSeconds = interval.resources.cpu?.serviceBusySeconds ?? interval.resources.cpu?.busySeconds ?? 0;
    if (count === 0) {
      this.silence = {
        seconds: silence.seconds + interval.seconds,
        cpuSeconds: silence.cpuSeconds + cpuSeconds,
      };
      return { interval };
    }
    this.silence = { seconds: 0, cpuSeconds: 0 };
    const gap = silence.seconds + interval.seconds;
    const isBurst =
      cpuSeconds / interval.seconds > (BURST_FACTOR * silence.cpuSeconds) / silence.seconds + BURST_CPUS;
    const isLate = silence.seconds > 0 && count >= LEAST_STEP && gap <= LONGEST_PACE_SECONDS && !isBurst;
    this.gapSeconds = isLate ? [...this.gapSeconds.slice(-3), gap] : [];
    // The first gap may have begun before we did.
    const [first = 0, ...whole] = this.gapSeconds;
    const tolerance = 1.5 * interval.seconds;
    const isRegular = first < gap + tolerance && whole.every((other) => Math.abs(other - gap) < tolerance);
    if (!isRegular || whole.length < (gap < CONVINCING_PACE_SECONDS ? 3 : 1)) return { interval };
    this.paceSeconds = gap;
    this.isAligned = true;
    // One interval more, which may hold a refresh that came with no silence before it.
    const retractedSeconds = sumOf(this.gapSeconds.splice(0), (seconds) => seconds) + interval.seconds;
    return { interval: { ...interval, completions: null, responses: undefined }, retractedSeconds };
  }
}
