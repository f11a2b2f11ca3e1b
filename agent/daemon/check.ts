import { accessSync, constants, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../shared/errors.js';
import type { Warning } from '../../shared/warning.js';
import type { Settings } from '../config/settings.js';
import { loadSqlite } from '../history/connection.js';
import { loadWebConfig, protectionsOf } from '../http/web-server.js';
import { openSampler } from './open-sampler.js';
import { ServiceFinder } from './service-finder.js';

export interface Finding {
  subject: string;
  works: boolean;
  detail: string;
}

export interface Checkup {
  findings: Finding[];
  resources: string[];
  warnings: Warning[];
}

const PAUSE_MILLISECONDS = 500;

/** Creates and locks nothing: an agent may be running on it. */
function checkDataDir(dataDir: string): Finding {
  try {
    loadSqlite();
    let nearest = dataDir;
    while (!statSync(nearest, { throwIfNoEntry: false })) nearest = dirname(nearest);
    if (!statSync(nearest).isDirectory()) throw new Error(`${nearest} is not a directory`);
    accessSync(nearest, constants.W_OK | constants.X_OK);
    return { subject: 'history', works: true, detail: dataDir };
  } catch (error) {
    return { subject: 'history', works: false, detail: messageOf(error) };
  }
}

/** Takes two samples as the daemon would, without its port. A bad setting is an InputError. */
export async function checkSettings(settings: Settings): Promise<Checkup> {
  const protections = protectionsOf(await loadWebConfig(settings));
  const web = { subject: 'web', works: true, detail: protections.join(', ') || 'plain HTTP, no password' };
  const lineup = await new ServiceFinder().look(settings);
  const sampler = await openSampler(settings, lineup.services);
  try {
    await sampler.sample();
    await sleep(PAUSE_MILLISECONDS);
    // A source that hangs is sampled when its time is up, after the others.
    const sampled = new Set<string>();
    while (sampled.size < lineup.services.size) {
      for (const { name } of await sampler.sample()) sampled.add(name);
      if (sampled.size < lineup.services.size) await sleep(PAUSE_MILLISECONDS);
    }
    const samples = new Map(sampler.flush().map((sample) => [sample.name, sample]));
    const checkup: Checkup = { findings: [], resources: [], warnings: [...lineup.warnings] };
    for (const [service, { dataDir }] of lineup.services) {
      const { collectors = [], interval, warnings = [] } = samples.get(service) ?? {};
      const named = (text: string): string => (service ? `${service}: ${text}` : text);
      const sources = collectors.map(({ name, up, error }) => {
        const source = name === 'completions' ? sampler.sources.get(service) : undefined;
        return { subject: name, works: up, detail: error ?? source?.description ?? '' };
      });
      for (const finding of [...sources, checkDataDir(dataDir)]) {
        checkup.findings.push({ ...finding, subject: named(finding.subject) });
      }
      checkup.resources = [...new Set([...checkup.resources, ...Object.keys(interval?.resources ?? {})])];
      checkup.warnings.push(...warnings.map(({ code, message }) => ({ code, message: named(message) })));
    }
    if (lineup.services.size === 0)
      checkup.findings.push({ subject: 'services', works: false, detail: 'none found' });
    checkup.findings.push(web);
    return checkup;
  } finally {
    await sampler.close();
  }
}
