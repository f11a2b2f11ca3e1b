import { zip } from '../../../shared/lists.js';
import { DAY_SECONDS } from '../../../shared/units.js';
import type { Input } from '../input/input.js';
import type { ImportOptions } from '../input/options.js';
import type { Recording } from '../input/source.js';
import { surveyLines } from '../time/date-order.js';
import { TimeReader } from '../time/time-reader.js';
import { parseWrittenTime, type WrittenDate } from '../time/written.js';
import { bannerDateIn, clean, cpuCountIn, parseBanner } from './banner.js';
import { keyOf, parseFigure, type Figures } from './figures.js';
import { toRecording } from './recording.js';
import { addRow, Reports, type Report } from './reports.js';
import { SarClock, splitSarLine, type SarLine } from './sar-clock.js';

const ITEM = /^(CPU|DEV|IFACE)$/;
const FIRST_COLUMN = /^(CPU|DEV|IFACE|tps|%.+|\w+\/s)$/;
const WANTED = new Set(['idle', 'util', 'tps', 'rxpck', 'cswch', 'pswpin', 'majflt', 'scpu', 'sio', 'smem']);

/** One kind of report. Each has its own clock, since sar prints a whole day of one kind before the next. */
interface Section {
  keys: string[];
  itemIndex: number;
  clock: SarClock;
  /** The time of the rows being read, and of those before; null after a restart. */
  time: number | null;
  previous: number | null;
}

const isFigure = (word: string): boolean => !Number.isNaN(parseFigure(word));

function columnsIn({ words }: SarLine): string[] | null {
  const first = words.findIndex((word) => FIRST_COLUMN.test(word));
  return first < 0 || words.slice(first).some(isFigure) ? null : words.slice(first);
}

export function looksLikeSar(head: readonly string[]): boolean {
  return head.some((text) => {
    const line = text.length < 500 && splitSarLine(clean(text));
    return (
      parseBanner(text) ||
      (line && /^(CPU .*%idle|.*DEV .*%util|IFACE rxpck)/.test(columnsIn(line)?.join(' ') ?? ''))
    );
  });
}

class SarReader {
  readonly reports: Reports;
  readonly sinceBoot: Report = { time: 1, seconds: 1 };
  isUndated = false;
  hasBanner = false;
  private readonly sections = new Map<string, Section>();
  private section: Section | null = null;
  private date: WrittenDate | null = null;
  private cpus = 0;
  /** Under a banner whose date cannot be read, times are on a made-up day that follows those before it. */
  private madeUpDayStart = DAY_SECONDS;
  private lastMadeUpTime = 0;

  constructor(
    private readonly input: Input,
    private readonly times: TimeReader,
  ) {
    this.reports = new Reports(input);
  }

  read(text: string, lineNumber: number): void {
    const banner = parseBanner(text);
    if (banner) {
      this.reports.noteHost(banner.host, lineNumber);
      this.date = parseWrittenTime(banner.date)?.date ?? null;
      this.cpus = banner.cpus;
      this.hasBanner = true;
      this.madeUpDayStart = (Math.floor(this.lastMadeUpTime / DAY_SECONDS) + 1) * DAY_SECONDS;
      this.sections.clear();
      this.section = null;
      return;
    }
    const line = splitSarLine(text);
    if (!line || line.words.includes('COM')) return;
    if (line.words.includes('RESTART')) {
      this.cpus = cpuCountIn(text) || this.cpus;
      for (const section of this.sections.values()) section.time = section.previous = null;
    } else if (!line.words.slice(-2).some(isFigure)) this.readHeader(line);
    else if (this.section) this.readRow(this.section, line, lineNumber);
  }

  private timeOf(section: Section, line: SarLine): number {
    const secondsOfDay = section.clock.advance(line, line.words.slice(0, -section.keys.length));
    const time =
      this.date &&
      this.times.resolve({ date: this.date, secondsOfDay, zone: null }, section.time ?? -Infinity);
    this.isUndated ||= section.clock.hasUnknownHalves || (time === null && this.hasBanner);
    if (time !== null) return time;
    this.lastMadeUpTime = Math.max(this.lastMadeUpTime, this.madeUpDayStart + secondsOfDay);
    return this.madeUpDayStart + secondsOfDay;
  }

  private readHeader(line: SarLine): void {
    const columns = columnsIn(line) ?? [];
    const keys = columns.map(keyOf);
    this.section = null;
    if (!keys.some((key) => WANTED.has(key))) return;
    const name = keys.join();
    const itemIndex = columns.findIndex((column) => ITEM.test(column));
    this.section = this.sections.get(name) ?? {
      keys,
      itemIndex,
      clock: new SarClock(),
      time: null,
      previous: null,
    };
    this.sections.set(name, this.section);
    // A header carries the time at which the interval below it began.
    this.section.time = this.timeOf(this.section, line);
    this.section.previous = this.section.time;
  }

  private readRow(section: Section, line: SarLine, lineNumber: number): void {
    const { keys, itemIndex } = section;
    const cells = line.words.slice(-keys.length);
    const figures: Figures = new Map(
      zip(keys, cells.map(parseFigure)).filter((_, index) => index !== itemIndex),
    );
    const isWhole = cells.length === keys.length && ![...figures.values()].some(Number.isNaN);
    if (!isWhole || line.words.slice(0, -keys.length).some((word) => /^\d/.test(word))) {
      return this.input.skip(lineNumber, 'it does not fit its header');
    }
    const time = this.timeOf(section, line);
    if (time !== section.time) [section.previous, section.time] = [section.time, time];
    if (section.previous === null || section.previous > time) return;
    if (section.previous === time && !line.hasSeconds) {
      throw this.input.error(
        'these times have no seconds, so the reports cannot be told apart; run sar with S_TIME_FORMAT=ISO',
        lineNumber,
      );
    }
    if (section.previous === time) return addRow(this.sinceBoot, cells[itemIndex], figures);
    if (this.reports.cpuCounts.at(-1)?.count !== this.cpus && figures.has('idle'))
      this.reports.noteCpus(this.cpus, time);
    addRow(this.reports.at(time, time - section.previous), cells[itemIndex], figures);
  }

  /** `sar 0` prints averages since boot, under a header with the same time. */
  useSinceBoot(): void {
    this.reports.byTime.set(1, this.sinceBoot);
    this.reports.noteCpus(this.cpus, 0);
    this.reports.warnSinceBoot();
  }
}

/** The text that sar prints, from a file or live; mpstat's is the same. */
export async function readSarText(input: Input, options: ImportOptions): Promise<Recording> {
  const dates = await surveyLines(input, options.dateOrder, bannerDateIn, true);
  const times = new TimeReader(options.timeZone, dates);
  const reader = new SarReader(input, times);
  await input.eachLine((line, lineNumber) => reader.read(clean(line), lineNumber));
  const isSinceBoot = reader.reports.byTime.size === 0;
  if (isSinceBoot) reader.useSinceBoot();
  else if (reader.isUndated) reader.reports.warnNoTimestamps('no log can be joined to it');
  return toRecording(
    reader.reports,
    isSinceBoot || reader.isUndated
      ? { clock: 'none' }
      : reader.hasBanner
        ? times.timing
        : { clock: 'relative', isTimeOfDay: true },
    options,
  );
}
