import { formatSeconds } from '../../../shared/format.js';
import type { ImportOptions } from '../input/options.js';
import type { Recording, Timing } from '../input/source.js';
import { DateOrderSurvey } from '../time/date-order.js';
import { TimeReader } from '../time/time-reader.js';
import { parseWrittenTime, type WrittenTime } from '../time/written.js';
import type { Figures } from './figures.js';
import { toRecording } from './recording.js';
import { addRow, type Report, type Reports } from './reports.js';

/** iostat's reports in the order printed, whichever format they came in. */
export class IostatRuns {
  private readonly printed: { report: Report; written: WrittenTime | null; isSinceBoot: boolean }[] = [];
  private readonly survey: DateOrderSurvey;
  private isNewRun = true;

  constructor(
    readonly reports: Reports,
    private readonly options: ImportOptions,
  ) {
    this.survey = new DateOrderSurvey(reports.input, options.dateOrder);
  }

  /** The first report of each run holds the averages since boot. */
  startRun(): void {
    this.isNewRun = true;
  }

  add(timeText: string | undefined, rows: Iterable<[item: string | undefined, Figures]>, line: number): void {
    const report = this.reports.at(this.printed.length, 1);
    for (const [item, figures] of rows) addRow(report, item, figures);
    const written = timeText === undefined ? null : parseWrittenTime(timeText);
    if (written?.date) this.survey.see(written.date, line);
    this.printed.push({ report, written, isSinceBoot: this.isNewRun });
    this.isNewRun = false;
  }

  finish(): Recording {
    const { reports, options, printed } = this;
    reports.input.notes.dropRows(
      'the first report of a run, which is not of an interval',
      printed.length > 1 ? printed.filter(({ isSinceBoot }) => isSinceBoot).length : 0,
    );
    const later = printed.filter(({ isSinceBoot }) => !isSinceBoot);
    reports.byTime.clear();
    const timing = printed.every(({ written }) => written) ? this.placeByTime() : null;
    if (timing && reports.byTime.size > 0) return toRecording(reports, timing, options);

    const seconds = options.periodSeconds ?? 1;
    if (later.length === 0) reports.warnSinceBoot();
    else
      reports.warnNoTimestamps(
        `each report counts as ${formatSeconds(seconds)} (see --period) and no log can be joined to it`,
      );
    (later.length > 0 ? later : printed.slice(-1)).forEach(({ report }, index) => {
      reports.byTime.set(index, { ...report, time: (index + 1) * seconds, seconds });
    });
    return toRecording(reports, { clock: 'none' }, options);
  }

  private placeByTime(): Timing {
    const times = new TimeReader(this.options.timeZone, this.survey.conclude());
    let previous = NaN;
    for (const { report, written, isSinceBoot } of this.printed) {
      const time = (written && times.resolve(written)) ?? NaN;
      if (!isSinceBoot && time > previous)
        this.reports.byTime.set(time, { ...report, time, seconds: time - previous });
      previous = time;
    }
    return times.timing;
  }
}
