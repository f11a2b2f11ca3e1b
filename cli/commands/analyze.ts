import type { Command } from 'commander';
import { parseSafeShare } from '../../agent/config/values.js';
import { servicesHeadline, servicesReport } from '../../analyzer/forecast/services/services-report.js';
import { InputError } from '../../shared/errors.js';
import { zip } from '../../shared/lists.js';
import { readingsTable } from '../../shared/reading.js';
import type { ReportTable, ReportView } from '../../shared/report.js';
import type { ServicesReport } from '../../shared/services.js';
import { isInRange, type TimeRange } from '../../shared/time-range.js';
import { parseRate } from '../../shared/units.js';
import { parsedAs, withExamples } from '../flags.js';
import { addInputFlags, type InputFlags } from '../inputs/flags.js';
import { agentServices, agentSubject } from '../inputs/from-agent.js';
import { intervalsSubject, type Series } from '../inputs/from-intervals.js';
import { checkInputFlags, readData, type ServicesData } from '../inputs/open.js';
import type { Subject } from '../inputs/subject.js';
import { renderAnalysis } from '../terminal/analysis.js';
import { renderOutlook } from '../terminal/outlook.js';
import { renderReadings } from '../terminal/readings.js';
import { renderScalability } from '../terminal/scalability.js';
import { renderServices, SERVICE_COLUMNS, serviceRow } from '../terminal/services.js';
import { printable, printBlocks, printJson, style } from '../terminal/text.js';
import { writeReport } from '../write-report.js';

interface Flags extends InputFlags {
  safeShare?: number;
  saturation?: number;
  html?: string;
  json?: boolean;
}

async function viewOf(subject: Subject, flags: Flags): Promise<ReportView> {
  const rate = flags.saturation;
  const saturation = rate === undefined ? undefined : { estimate: rate, low: rate, high: rate };
  const analysis = await subject.analysis();
  const outlook = await subject.outlook(flags.safeShare, saturation);
  return { name: subject.name, analysis, outlook, history: flags.html ? await subject.history() : [] };
}

async function printOne(subject: Subject, flags: Flags): Promise<void> {
  const { name, files } = subject;
  const view = await viewOf(subject, flags);
  const { analysis, outlook } = view;
  if (flags.html)
    await writeReport(flags.html, { title: name, views: [view], appendix: files && readingsTable(files) });
  if (flags.json) printJson({ ...analysis, ...(outlook && { outlook }), files });
  else printBlocks(renderAnalysis(analysis), outlook && renderOutlook(outlook), renderReadings(files));
}

async function printSeveral(
  { services, warnings, files }: ServicesData,
  range: TimeRange,
  flags: Flags,
): Promise<void> {
  if (flags.saturation !== undefined)
    throw new InputError('--saturation: pick the service with --service NAME');
  const isInRangeOf = ({ intervals }: Series): boolean =>
    intervals.some(({ time }) => isInRange(time, range));
  // A service that was not watched then is left out, unless none was and the error says so.
  const watched = services.some(isInRangeOf) ? services.filter(isInRangeOf) : services;
  const views = await Promise.all(
    watched.map((series) => viewOf(intervalsSubject(series, range, flags), flags)),
  );
  const analyzed = zip(watched, views).map(([{ name, intervals }, { analysis, outlook }]) => ({
    name,
    analysis: { ...analysis, ...(outlook && { outlook }) },
    intervals: intervals.filter(({ time }) => isInRange(time, range)),
  }));
  const report = servicesReport(analyzed, warnings);
  if (flags.html) {
    const ordered = report.services.flatMap(({ name }) => views.filter((view) => view.name === name));
    await writeReport(flags.html, {
      title: 'Services',
      views: ordered,
      tables: [overviewTable(report)],
      appendix: files && readingsTable(files),
    });
  }
  if (flags.json) return printJson({ ...report, files });
  const outlooks = views.flatMap(({ name, outlook }) =>
    outlook ? `${style.dim(`── ${printable(name)} ──`)}\n${renderOutlook(outlook)}` : [],
  );
  printBlocks(renderServices(report), ...outlooks, renderReadings(files));
}

function overviewTable(report: ServicesReport): ReportTable {
  return {
    title: 'Services',
    headline: servicesHeadline(report),
    note: report.together.map(({ summary }) => summary).join(' '),
    columns: SERVICE_COLUMNS,
    textColumns: [0, 1],
    rows: report.services.map(serviceRow),
    rowViews: report.services.map(({ name }) => name),
  };
}

async function run(paths: string[], flags: Flags): Promise<void> {
  const range = checkInputFlags(paths, flags);
  if (flags.agent !== undefined) {
    if (flags.saturation !== undefined)
      throw new InputError('--saturation cannot be used with --agent, which has its own');
    const report = flags.html ? null : await agentServices(flags.agent, flags);
    if (!report) return printOne(agentSubject(flags.agent, range, flags), flags);
    return flags.json ? printJson(report) : printBlocks(renderServices(report));
  }
  const data = await readData(paths, flags);
  if ('series' in data) return printOne(intervalsSubject(data.series, range, flags), flags);
  if ('services' in data) return printSeveral(data, range, flags);
  if (flags.html) throw new InputError('--html: load-test results have no resources for the page to show');
  if (flags.json) printJson(data.loadTest);
  else printBlocks(renderScalability(data.loadTest), renderReadings(data.loadTest.files));
}

function parseSaturation(text: string, place: string): number {
  const rate = parseRate(text, place);
  if (rate === 0) throw new InputError(`${place}: it must be above 0`);
  return rate;
}

export function define(command: Command): void {
  addInputFlags(command)
    .option(
      '--safe-share <ratio>',
      'the share of saturation that the outlook also dates (default: 80%)',
      parsedAs(parseSafeShare, '--safe-share'),
    )
    .option(
      '--saturation <rate>',
      'the limit that the outlook dates, where the data hold only requests',
      parsedAs(parseSaturation, '--saturation'),
    )
    .option('--html <file>', 'also write the page as one self-contained file')
    .option('--json', 'print JSON')
    .action(run);
  withExamples(command, [
    'kneepoint analyze shop.jsonl.gz --html review.html',
    'kneepoint analyze measurements.csv --period 1h',
    'kneepoint analyze sar.txt access.log.gz',
    'kneepoint analyze daily.csv --column throughput=peak --saturation 900',
    'kneepoint analyze --agent 127.0.0.1:10117 --on yesterday --peak',
  ]);
}
