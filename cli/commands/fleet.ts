import { Option, type Command } from 'commander';
import { readFleet } from '../../importers/fleet/read-fleet.js';
import type { FleetRequest } from '../../importers/fleet/fleet-request.js';
import { fleetWhatIf } from '../../analyzer/forecast/fleet/index.js';
import { InputError } from '../../shared/errors.js';
import type { FleetResult } from '../../shared/fleet.js';
import { withExamples } from '../flags.js';
import { CSV_TABLES, fleetCsv, type CsvTable } from '../fleet/csv.js';
import { addFleetFlags, requestFromFlags, type FleetFlags } from '../fleet/flags.js';
import { FleetReport } from '../fleet/report.js';
import { renderFleet } from '../fleet/terminal.js';
import { allWarnings } from '../fleet/words.js';
import { withClient } from '../prometheus-flags.js';
import { addQuestionFlags, questionFromFlags } from '../question-flags.js';
import { startProgress } from '../terminal/progress.js';
import { printBlocks, printJson, renderWarnings } from '../terminal/text.js';
import { writeReport } from '../write-report.js';

interface Flags extends FleetFlags {
  applyTo?: string;
  json?: boolean;
  csv?: CsvTable;
  html?: string;
}

async function read(flags: Flags, request: FleetRequest, report?: FleetReport) {
  const progress = startProgress('Reading the fleet');
  try {
    return await withClient(flags, (client) =>
      readFleet(client, request, { onProgress: progress.update, onHost: report?.add.bind(report) }),
    );
  } finally {
    progress.stop();
  }
}

function print(result: FleetResult, { json, csv }: Flags): void {
  if (json) return printJson(result);
  if (!csv) return printBlocks(renderFleet(result));
  process.stdout.write(fleetCsv(result, csv));
  const warnings = renderWarnings(allWarnings(result));
  if (warnings) process.stderr.write(`${warnings}\n`);
}

async function run(flags: Flags): Promise<void> {
  const request = requestFromFlags(flags, Date.now() / 1000);
  const question = questionFromFlags(flags);
  const isAsked = Object.values(question).some((part) => part !== undefined) || flags.csv === 'what-if';
  if (flags.csv === 'tiers' && !flags.tier) throw new InputError('--csv tiers: name the tiers with --tier');
  if (flags.applyTo !== undefined && !isAsked)
    throw new InputError('--apply-to: give a change too, such as --replicas 5');

  const report = flags.html === undefined ? undefined : new FleetReport(request);
  const fleet = await read(flags, request, report);
  const result = { ...fleet, whatIf: isAsked ? fleetWhatIf(fleet, question, flags) : null };
  print(result, flags);
  if (report && flags.html !== undefined) await writeReport(flags.html, report.finish(result));
}

export function define(command: Command): void {
  addQuestionFlags(addFleetFlags(command))
    .optionsGroup('The question:')
    .option('--apply-to <group>', 'the one group or tier that the changes and replicas are for')
    .optionsGroup('Options:')
    .option('--json', 'print JSON')
    .addOption(
      new Option('--csv [table]', 'print one table as CSV')
        .choices(CSV_TABLES)
        .preset('hosts')
        .conflicts('json'),
    )
    .option('--html <file>', 'also write a self-contained report')
    .action(run);
  withExamples(command, [
    'kneepoint fleet --prometheus http://localhost:9090 --completions http_requests_total',
    `kneepoint fleet --prometheus http://localhost:9090 --completions 'http_request_duration_seconds{job="shop"}' --from "6 weeks ago" --load-factor 2 --target 200ms --percentile 95`,
    `kneepoint fleet --prometheus http://localhost:9090 --completions nginx_http_requests_total --tier cache=redis_commands_processed_total --tier 'db={role="db"}'`,
  ]);
}
