import type { Command } from 'commander';
import { stringify } from 'yaml';
import { discoverServices, type DiscoveredService, type Discovery } from '../../agent/discovery/discover.js';
import { withExamples } from '../flags.js';
import { renderTable } from '../terminal/table.js';
import { printable, printBlocks, printJson, renderWarnings, style, wrap } from '../terminal/text.js';

const MAX_ADDRESSES_SHOWN = 20;

function configFileOf(services: readonly DiscoveredService[]): string {
  if (services.length === 0) return '# No service can be counted. `kneepoint discover` says why.\n';
  const entries = services.map(({ name, service, completions, completionsMetric }) => [
    name,
    { service, completions, 'completions-metric': completionsMetric },
  ]);
  const note = services.some(({ service }) => service.startsWith('pid:'))
    ? '# A pid: is good until that process ends. A unit or a cgroup of its own gives a lasting name.\n'
    : '';
  return note + stringify({ services: Object.fromEntries(entries) }, { lineWidth: 0 });
}

function listOf(addresses: readonly string[], most: number): string {
  const more = addresses.length - most;
  return addresses.slice(0, most).join(', ') + (more > 0 ? ` and ${more} more` : '');
}

function printDiscovery({ services, skipped, unrecognized, warnings }: Discovery): void {
  const rows = [...services, ...skipped].map((found) => [
    found.name,
    found.service,
    listOf(found.addresses, 2),
    'method' in found ? found.method : 'nothing: see below',
  ]);
  const config = configFileOf(services).trimEnd().split('\n').map(printable).join('\n');
  printBlocks(
    rows.length > 0
      ? renderTable(['Server', 'Runs as', 'Listens on', 'Counted by'], rows, [0, 1, 2, 3])
      : wrap('No server was recognized. To watch another program, give --service and --completions.'),
    ...skipped.map(
      ({ name, reason, step }) => `${wrap(`${name}: ${reason}`, '  ')}\n  ${style.bold(wrap(step, '  '))}`,
    ),
    unrecognized.length > 0 &&
      wrap(
        `Not recognized, and left alone: whatever listens on ${listOf(unrecognized, MAX_ADDRESSES_SHOWN)}.`,
      ),
    renderWarnings(warnings.filter(({ code }) => code !== 'service-not-counted')),
    services.length > 0 &&
      `${wrap('`kneepoint serve --discover` watches these. To keep or edit them, this is the file for --config:')}\n\n${config}`,
  );
}

export function define(command: Command): void {
  command
    .option('--path.procfs <dir>', 'where procfs is mounted', '/proc')
    .option('--yaml', 'print only the config file')
    .option('--json', 'print what was found as JSON, with the config file as `config`')
    .action(async (flags: { 'path.procfs': string; yaml?: boolean; json?: boolean }) => {
      const discovery = await discoverServices({ procfs: flags['path.procfs'].replace(/(?<=.)\/+$/, '') });
      const config = configFileOf(discovery.services);
      if (flags.json) printJson({ ...discovery, config });
      else if (flags.yaml) process.stdout.write(config);
      else printDiscovery(discovery);
    });
  withExamples(command, ['kneepoint discover', 'sudo kneepoint discover --yaml > kneepoint.yml']);
}
