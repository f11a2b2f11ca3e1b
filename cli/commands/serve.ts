import type { Command } from 'commander';
import { SERVE_OPTIONS } from '../../agent/config/options.js';
import { settingsWith, type Settings } from '../../agent/config/settings.js';
import { withExamples } from '../flags.js';
import { addSettingFlags } from '../setting-flags.js';
import { printBlocks } from '../terminal/text.js';

async function serve(readSettings: () => Promise<Settings>): Promise<void> {
  const starting = import('../../agent/daemon/daemon.js').then(async ({ startDaemon }) =>
    startDaemon(await readSettings()),
  );
  // A signal during the start waits for it. A failed start is reported once, below.
  const started = starting.catch(() => null);
  process.on('SIGHUP', async () => (await started)?.reload(readSettings));
  // Once, so that a second signal ends the process at once.
  for (const signal of ['SIGTERM', 'SIGINT']) process.once(signal, async () => (await started)?.stop());
  await starting;
}

async function check(readSettings: () => Promise<Settings>): Promise<void> {
  const { checkSettings } = await import('../../agent/daemon/check.js');
  const { renderCheckup } = await import('../terminal/checkup.js');
  const checkup = await checkSettings(await readSettings());
  printBlocks(...renderCheckup(checkup));
  if (checkup.findings.some(({ works }) => !works)) process.exitCode = 1;
}

export function define(command: Command): void {
  const readGiven = addSettingFlags(command, SERVE_OPTIONS);
  const readSettings = async (): Promise<Settings> => settingsWith(await readGiven());
  command
    .option('--check', 'validate the configuration, try each source, and exit')
    .action((options: { check?: boolean }) => (options.check ? check : serve)(readSettings));
  withExamples(command, [
    'kneepoint serve --discover',
    'kneepoint serve --service unit:nginx --completions http://127.0.0.1/nginx_status',
    'kneepoint serve --completions http://127.0.0.1:8080/metrics --completions-metric http_request_duration_seconds',
    'kneepoint serve --config /etc/kneepoint/kneepoint.yml --check',
  ]);
}
