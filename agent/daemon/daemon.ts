import { setTimeout as sleep } from 'node:timers/promises';
import type { Analysis } from '../../shared/analysis.js';
import { messageOf } from '../../shared/errors.js';
import { warning, type Warning } from '../../shared/warning.js';
import type { Settings } from '../config/settings.js';
import { loadWebConfig, WebServer } from '../http/web-server.js';
import { scheduleJob } from '../schedule.js';
import { createLog, type Log } from '../log.js';
import { openSampler } from './open-sampler.js';
import { samplesAlike, startSampling } from './sampling.js';
import { looksAtHost, serversHint, ServiceFinder, type Lineup } from './service-finder.js';
import type { Ticker } from './ticker.js';
import { WatchedServices } from './watched-services.js';

export { settingsWith, type Settings } from '../config/settings.js';

/** The trend gains one peak per day, so every six hours is plenty. Not on the hour, when hosts are busy. */
const OUTLOOK_SCHEDULE = '23 */6 * * *';
const WEB_CONFIG_CHECK_SECONDS = 5;
/** A source that hangs must not keep the port closed. */
const FIRST_SAMPLE_WAIT_SECONDS = 1;

const RELOAD_FAILED = warning(
  'reload-failed',
  'The agent runs on its old configuration, since the new one is bad. Its log has the cause; mend that and reload.',
);
const RESTART_NEEDED = warning(
  'restart-needed',
  'A new data-dir or retention takes effect only when the agent is restarted.',
);
const DISCOVERY_FAILED = warning(
  'discovery-failed',
  "The last look for services failed, so a new one may be missing; the others go on. The agent's log has the cause.",
);

/** What can change a running daemon: SIGHUP, a rewritten web config, and the timer of discovery. */
const TRIGGERS = {
  signal: { failure: RELOAD_FAILED, logged: 'The old configuration stays, since the new one is bad' },
  disk: { failure: RELOAD_FAILED, logged: 'The old configuration stays, since the new one is bad' },
  look: { failure: DISCOVERY_FAILED, logged: 'The look for services failed' },
};
type Trigger = keyof typeof TRIGGERS;

class Daemon {
  private readonly log: Log;
  private readonly finder = new ServiceFinder();
  private readonly watched: WatchedServices;
  private readonly web: WebServer;
  private sampling: (Ticker & Pick<Lineup, 'services'>) | undefined;
  private timers: NodeJS.Timeout[] = [];
  private outlookRefits: ReturnType<typeof scheduleJob> | undefined;
  /** Kept by trigger, so that a renewed certificate does not hide a bad config file. */
  private readonly standing = new Map<Trigger, Warning>();
  /** Reloads, looks and the stop take turns. */
  private turn: Promise<void> = Promise.resolve();
  private isStopped = false;

  constructor(private settings: Settings) {
    this.log = createLog(settings.logLevel);
    this.watched = new WatchedServices(() => [...new Set(this.standing.values())]);
    this.web = new WebServer(this.watched, this.log);
  }

  get url(): string {
    return this.web.url;
  }

  analysis(): Analysis {
    return this.watched.service().analysis();
  }

  async start(): Promise<void> {
    await this.apply(this.settings);
    await Promise.race([this.sampling?.first, sleep(FIRST_SAMPLE_WAIT_SECONDS * 1000, null, { ref: false })]);
    this.web.announce();
    this.outlookRefits = scheduleJob(OUTLOOK_SCHEDULE, () => this.watched.refitOutlooks(), {
      logger: this.log,
    });
  }

  /** Takes on the settings that `read` gives. When they are bad it keeps the old ones, and warns. */
  reload(read: () => Promise<Settings>): Promise<void> {
    return this.takeTurn('signal', async () => {
      const asked = await read();
      const { dataDir, retentionSeconds } = this.settings;
      await this.apply({ ...asked, dataDir, retentionSeconds });
      this.standing.clear();
      if (asked.dataDir !== dataDir || asked.retentionSeconds !== retentionSeconds) {
        this.standing.set('signal', RESTART_NEEDED);
      }
      this.web.announce();
    });
  }

  stop(): Promise<void> {
    return (this.turn = this.turn.then(async () => {
      if (this.isStopped) return;
      this.isStopped = true;
      this.timers.forEach(clearInterval);
      await this.outlookRefits?.destroy();
      await this.sampling?.stop();
      await this.web.close();
      this.watched.close();
    }));
  }

  private takeTurn(trigger: Trigger, change: () => Promise<void>): Promise<void> {
    return (this.turn = this.turn.then(async () => {
      if (this.isStopped) return;
      const { failure, logged } = TRIGGERS[trigger];
      try {
        await change();
        if (this.standing.get(trigger) === failure) this.standing.delete(trigger);
        if (trigger !== 'look') this.log.info('Reloaded the configuration');
      } catch (error) {
        this.log.error(`${logged}: ${messageOf(error)}`);
        this.standing.set(trigger, failure);
      }
    }));
  }

  private async apply(settings: Settings): Promise<void> {
    const webConfig = await loadWebConfig(settings);
    await this.watch(settings, () => this.web.serve(settings, webConfig));
    this.settings = settings;
    this.log.level = settings.logLevel;
    this.restartTimers();
  }

  /** Samples the services that the settings and the host now give. All that can fail comes before anything changes. */
  private async watch(settings: Settings, lastStep?: () => Promise<void>): Promise<void> {
    const { watched, sampling, log } = this;
    const lineup = await this.finder.look(settings);
    const { services } = lineup;
    const isSame = sampling && samplesAlike(sampling.services, services);
    const sampler = isSame ? null : await openSampler(settings, services);
    try {
      await watched.prepare(lineup);
      // At the start there is nothing to keep, and the port must not open before there are answers.
      if (!sampling) await watched.adopt(lineup);
      await lastStep?.();
    } catch (error) {
      await sampler?.close();
      watched.closeUnused();
      throw error;
    }
    if (sampler) await sampling?.stop();
    await watched.adopt(lineup);
    watched.serversHint = await serversHint(settings);
    if (!sampler) return;
    this.sampling = { ...startSampling({ sampler, watched, settings, log }), services };
  }

  private restartTimers(): void {
    const { settings, web } = this;
    const every = (seconds: number, job: () => unknown): number =>
      this.timers.push(setInterval(job, seconds * 1000));
    this.timers.splice(0).forEach(clearInterval);
    // Certificates are renewed by tools that send no signal.
    if (settings.webConfigFile !== undefined) {
      every(WEB_CONFIG_CHECK_SECONDS, async () => {
        if (await web.hasChangedOnDisk()) await this.takeTurn('disk', () => web.reread());
      });
    }
    if (looksAtHost(settings)) {
      let look: Promise<unknown> | undefined;
      every(settings.discoverIntervalSeconds, () => {
        look ??= this.takeTurn('look', () => this.watch(this.settings)).then(() => (look = undefined));
      });
    }
  }
}

/** Settles when the port answers. A bad setting is an InputError, and leaves nothing running. */
export async function startDaemon(settings: Settings): Promise<Daemon> {
  const daemon = new Daemon(settings);
  try {
    await daemon.start();
    return daemon;
  } catch (error) {
    await daemon.stop();
    throw error;
  }
}
