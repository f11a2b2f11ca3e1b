import { InputError } from '../../../shared/errors.js';
import { formatPercent, formatRate } from '../../../shared/format.js';

/** Two figures agree within this share of the larger; utilizations get a few points more. */
const TOLERANCE_RATIO = 0.1;
const TOLERANCE_POINTS = 0.05;

type File = { path: string };

/** Two files' figures for one thing, added up over the time that both cover. */
export class Agreement {
  private readonly pairs = new Map<
    string,
    { what: string; paths: string; sums: [number, number]; seconds: number; isShare: boolean }
  >();

  note(what: string, files: [File, File], values: [number, number], seconds: number, isShare: boolean): void {
    const paths = `${files[0].path} and ${files[1].path}`;
    const pair = this.pairs.get(what + paths) ?? { what, paths, sums: [0, 0], seconds: 0, isShare };
    pair.sums = [pair.sums[0] + values[0], pair.sums[1] + values[1]];
    pair.seconds += seconds;
    this.pairs.set(what + paths, pair);
  }

  check(): void {
    for (const { what, paths, sums, seconds, isShare } of this.pairs.values()) {
      const [a, b] = [sums[0] / seconds, sums[1] / seconds];
      if (Math.abs(a - b) <= TOLERANCE_RATIO * Math.max(a, b) + (isShare ? TOLERANCE_POINTS : 0)) continue;
      const format = isShare ? formatPercent : formatRate;
      const advice = isShare
        ? 'give the files of one host'
        : 'if they are classes, name them with --column throughput:CLASS=FILE:NAME';
      throw new InputError(
        `${paths} both give ${what} for the same time, and disagree (${format(a)} and ${format(b)}); ${advice}`,
      );
    }
  }
}
