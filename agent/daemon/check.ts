import { accessSync, constants, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../shared/errors.js';
import type { Warning } from '../../shared/warning.js';
import type { Settings } from '../config/settings.js';
import { loadSqlite } from '../history/connection.js';
import { loadWebConfig, protectionsOf } from '../http/web-server.js';
import { openSampler } from './open-sampler.js';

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
  const sampler = await openSampler(settings);
  try {
    await sampler.sample();
    await sleep(PAUSE_MILLISECONDS);
    const { collectors, warnings } = await sampler.sample();
    const { interval } = sampler.flush();
    const sources = collectors.map(({ name, up, error }) => {
      const detail = error ?? (name === 'completions' ? sampler.sourceDescription : '');
      return { subject: name, works: up, detail };
    });
    const resources = Object.keys(interval?.resources ?? {});
    return { findings: [...sources, checkDataDir(settings.dataDir), web], resources, warnings };
  } finally {
    await sampler.close();
  }
}
