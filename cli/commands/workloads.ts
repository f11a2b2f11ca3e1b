import { Option, type Command } from 'commander';
import { resolveAccess } from '../../importers/prometheus/access.js';
import type { WorkloadsResult } from '../../shared/workloads.js';
import { withExamples } from '../flags.js';
import { addQuestionFlags, questionFromFlags } from '../question-flags.js';
import { printBlocks, printJson, renderWarnings } from '../terminal/text.js';
import { CSV_TABLES, workloadsCsv, type CsvTable } from '../workloads/csv.js';
import { addLoadFlags } from '../prometheus-flags.js';
import { addWorkloadFlags, type WorkloadFlags } from '../workloads/flags.js';
import { MANIFEST_KINDS, renderManifests, type ManifestKind } from '../workloads/manifests.js';
import { readWorkloads } from '../workloads/read.js';
import { WorkloadsReport } from '../workloads/report.js';
import { renderWorkloads } from '../workloads/terminal.js';
import { allWarnings } from '../workloads/words.js';
import { writeReport } from '../write-report.js';

interface Flags extends WorkloadFlags {
  json?: boolean;
  csv?: CsvTable;
  emit?: ManifestKind;
  html?: string;
}

async function print(result: WorkloadsResult, flags: Flags): Promise<void> {
  const { json, csv, emit } = flags;
  if (json) return printJson(result);
  if (csv) process.stdout.write(workloadsCsv(result, csv));
  else if (emit) {
    const { name } = await resolveAccess({ prometheus: flags.prometheus }, {});
    process.stdout.write(renderManifests(result, emit, name));
  } else return printBlocks(renderWorkloads(result));
  const warnings = renderWarnings(csv ? allWarnings(result) : result.warnings);
  if (warnings) process.stderr.write(`${warnings}\n`);
}

async function run(flags: Flags): Promise<void> {
  const question = questionFromFlags(flags);
  const isAsked = Object.values(question).some((part) => part !== undefined) || flags.csv === 'what-if';
  const report = flags.html === undefined ? undefined : new WorkloadsReport();
  const result = await readWorkloads(flags, isAsked ? question : undefined, report?.add.bind(report));
  await print(result, flags);
  if (report && flags.html !== undefined) await writeReport(flags.html, report.finish(result));
}

export function define(command: Command): void {
  addQuestionFlags(addLoadFlags(addWorkloadFlags(command)).optionsGroup('Options:'))
    .option('--json', 'print JSON')
    .addOption(
      new Option('--csv [table]', 'print one table as CSV')
        .choices(CSV_TABLES)
        .preset('workloads')
        .conflicts('json'),
    )
    .addOption(
      new Option('--emit <kind>', 'print the advice as manifests; nothing is applied')
        .choices(MANIFEST_KINDS)
        .conflicts(['json', 'csv']),
    )
    .option('--html <file>', 'also write a self-contained report')
    .action(run);
  withExamples(command, [
    'kneepoint workloads --prometheus http://localhost:9090',
    'kneepoint workloads --prometheus http://localhost:9090 --workload shop/checkout --load-factor 2',
    'kneepoint workloads --prometheus http://localhost:9090 --namespace shop --target 200ms --percentile 95 --emit hpa',
  ]);
}
