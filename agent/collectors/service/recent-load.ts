/** The time constant of the average. */
const MEMORY_SECONDS = 60;
/** A rival must be this much busier to take over, so that near-equals do not trade places. */
const TAKEOVER_RATIO = 1.1;

/** Busy seconds per second, as an exponential moving average over about the last minute. */
export class RecentLoad {
  average = 0;
  private weight = 0;

  add(busySeconds: number, seconds: number): void {
    const kept = Math.exp(-seconds / MEMORY_SECONDS);
    this.weight = this.weight * kept + (1 - kept);
    this.average += ((busySeconds / seconds - this.average) * (1 - kept)) / this.weight;
  }
}

/** The busiest on average. Taking each interval's maximum instead would overstate the load. */
export function busiestOf<Rival extends { load: RecentLoad }>(
  rivals: Iterable<Rival>,
  isIncumbent: (rival: Rival) => boolean,
): Rival | undefined {
  let busiest: Rival | undefined;
  let highest = -1;
  for (const rival of rivals) {
    const score = isIncumbent(rival)
      ? rival.load.average * TAKEOVER_RATIO + Number.MIN_VALUE
      : rival.load.average;
    if (score > highest) [busiest, highest] = [rival, score];
  }
  return busiest;
}
