import { setTimeout as sleep } from 'node:timers/promises';
import type { Analysis } from '../../shared/analysis.js';
import { messageOf } from '../../shared/errors.js';
import { warning, type Warning } from '../../shared/warning.js';
import type { Settings } from '../config/settings.js';
import { openHistory } from '../history/history.js';
import { loadWebConfig, WebServer } from '../http/web-server.js';
import { scheduleJob } from '../schedule.js';
import { Agent } from './agent.js';
import { systemClock } from '../clock.js';
import { createLog, type Log } from '../log.js';
import { openSampler } from './open-sampler.js';
import { samplesAlike, startSampling } from './sampling.js';
import type { Ticker } from './ticker.js';

export { settingsWith, type Settings } from '../config/settings.js';

export interface Daemon {
  readonly url: string;
  analysis(): Analysis;
  /** Takes on the settings that `read` gives. When they are bad it keeps the old ones, and warns. */
  reload(read: () => Promise<Settings>): Promise<void>;
  stop(): Promise<void>;
}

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

type Trigger = 'signal' | 'disk';

class RunningDaemon implements Daemon {
  private readonly log: Log;
  /** What `stop` undoes, last first. */
  private readonly closers: (() => unknown)[] = [];
  private agent!: Agent;
  private web!: WebServer;
  private sampling: Ticker | undefined;
  private webConfigWatch: NodeJS.Timeout | undefined;
  /** Kept by trigger, so that a renewed certificate does not hide a bad config file. */
  private reloadWarnings: Record<Trigger, Warning[]> = { signal: [], disk: [] };
  /** Reloads and the stop take turns. */
  private turn: Promise<void> = Promise.resolve();

  constructor(private settings: Settings) {
    this.log = createLog(settings.logLevel);
  }

  get url(): string {
    return this.web.url;
  }

  analysis(): Analysis {
    return this.agent.analysis();
  }

  async start(): Promise<void> {
    const { settings } = this;
    const log = this.log;
    const webConfig = await loadWebConfig(settings);
    const sampler = await openSampler(settings);
    this.closers.push(() => this.sampling ?? sampler.close());
    const history = await openHistory({
      dataDir: settings.dataDir,
      retentionSeconds: settings.retentionSeconds,
    });
    this.closers.push(() => history.close());
    const warnings = (): Warning[] => {
      const { signal, disk } = this.reloadWarnings;
      return signal[0] === disk[0] ? signal : [...signal, ...disk];
    };
    const agent = (this.agent = await Agent.open({ settings, history, clock: systemClock, warnings }));
    // Now, so that the first scrape does not wait for it.
    agent.refitOutlook();

    this.web = new WebServer(agent, log);
    this.closers.push(() => this.web.close());
    await this.web.serve(settings, webConfig);
    this.sampling = startSampling({ sampler, agent, intervalSeconds: settings.intervalSeconds, log });
    this.closers.push(() => this.sampling?.stop());
    await Promise.race([this.sampling.first, sleep(FIRST_SAMPLE_WAIT_SECONDS * 1000, null, { ref: false })]);
    this.web.announce();
    this.startJobs();
  }

  reload(read: () => Promise<Settings>): Promise<void> {
    return this.takeTurn('signal', async () => this.apply(await read()));
  }

  stop(): Promise<void> {
    return (this.turn = this.turn.then(async () => {
      for (const close of this.closers.splice(0).reverse()) await close();
    }));
  }

  private startJobs(): void {
    const refits = scheduleJob(OUTLOOK_SCHEDULE, () => this.agent.refitOutlook(), { logger: this.log });
    this.watchWebConfig();
    this.closers.push(
      () => refits.destroy(),
      () => clearInterval(this.webConfigWatch),
    );
  }

  /** Certificates are renewed by tools that send no signal. With no file to watch, nothing wakes the daemon. */
  private watchWebConfig(): void {
    clearInterval(this.webConfigWatch);
    if (this.settings.webConfigFile === undefined) return;
    this.webConfigWatch = setInterval(async () => {
      if (await this.web.hasChangedOnDisk()) await this.takeTurn('disk', () => this.web.reread());
    }, WEB_CONFIG_CHECK_SECONDS * 1000);
  }

  private takeTurn(trigger: Trigger, change: () => Promise<void>): Promise<void> {
    return (this.turn = this.turn.then(async () => {
      if (this.closers.length === 0) return;
      try {
        await change();
        this.reloadWarnings.disk = [];
        this.log.info('Reloaded the configuration');
      } catch (error) {
        this.log.error(`The old configuration stays, since the new one is bad: ${messageOf(error)}`);
        this.reloadWarnings[trigger] = [RELOAD_FAILED];
      }
    }));
  }

  /** All that can fail comes before anything changes. */
  private async apply(asked: Settings): Promise<void> {
    const { dataDir, retentionSeconds } = this.settings;
    const settings = { ...asked, dataDir, retentionSeconds };
    const webConfig = await loadWebConfig(settings);
    const sampler = samplesAlike(this.settings, settings) ? null : await openSampler(settings);
    await this.web.serve(settings, webConfig).catch(async (error: unknown) => {
      await sampler?.close();
      throw error;
    });

    const log = this.log;
    log.level = settings.logLevel;
    this.web.announce();
    this.settings = settings;
    this.watchWebConfig();
    if (sampler) await this.sampling?.stop();
    await this.agent.reconfigure(settings);
    if (sampler) {
      this.sampling = startSampling({
        sampler,
        agent: this.agent,
        intervalSeconds: settings.intervalSeconds,
        log,
      });
    }
    const needsRestart = asked.dataDir !== dataDir || asked.retentionSeconds !== retentionSeconds;
    this.reloadWarnings.signal = needsRestart ? [RESTART_NEEDED] : [];
  }
}

/** Settles when the port answers. A bad setting is an InputError, and leaves nothing running. */
export async function startDaemon(settings: Settings): Promise<Daemon> {
  const daemon = new RunningDaemon(settings);
  try {
    await daemon.start();
    return daemon;
  } catch (error) {
    await daemon.stop();
    throw error;
  }
}
