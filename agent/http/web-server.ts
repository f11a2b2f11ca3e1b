import { stat } from 'node:fs/promises';
import type { RequestListener } from 'node:http';
import { isDeepStrictEqual } from 'node:util';
import { InputError } from '../../shared/errors.js';
import type { Settings } from '../config/settings.js';
import type { WebConfig } from '../config/web-config.js';
import type { Log } from '../log.js';
import type { DaemonQueries } from './queries.js';
import { createHandler, type Workers } from './handler.js';
import { listen, type Listener } from './listener.js';
import { LIMITS } from './requests/limits.js';
import { WorkerClient } from './worker/worker-client.js';

export async function loadWebConfig({ webConfigFile }: Settings): Promise<WebConfig> {
  if (webConfigFile === undefined) return { users: new Map(), headers: {}, files: [] };
  return (await import('../config/web-config.js')).readWebConfig(webConfigFile);
}

export function protectionsOf({ tls, users }: WebConfig): string[] {
  const { required, verified, allowedNames } = tls?.clients ?? {};
  return [
    tls && 'TLS',
    required && verified && 'client certificates',
    allowedNames && 'allowed names',
    users.size > 0 && 'basic auth',
  ].filter((protection) => typeof protection === 'string');
}

async function fingerprintOf(files: readonly string[]): Promise<string> {
  const stats = await Promise.all(files.map((file) => stat(file).catch(() => null)));
  return stats.map((one) => `${one?.ino} ${one?.ctimeMs} ${one?.size}`).join();
}

interface Serving {
  settings: Settings;
  config: WebConfig;
  listener: Listener;
}

/** The daemon's port, whose address, certificates and users can all change while it runs. */
export class WebServer {
  private readonly workers: Workers = {
    api: new WorkerClient(new URL('worker/api-thread.js', import.meta.url)),
    passwords: new WorkerClient(new URL('worker/password-thread.js', import.meta.url), {
      ...LIMITS,
      jobSeconds: LIMITS.passwordSeconds,
    }),
  };
  private serving: Serving | undefined;
  private fingerprint = '';

  constructor(
    private readonly daemon: DaemonQueries,
    private readonly log: Log,
  ) {}

  get url(): string {
    return this.current.listener.url;
  }

  private get current(): Serving {
    if (!this.serving) throw new Error('The web server has not been started');
    return this.serving;
  }

  /** Starts, or changes over. When the new address cannot be had, the old one goes on. */
  async serve(settings: Settings, config: WebConfig): Promise<void> {
    const old = this.serving;
    this.fingerprint = await fingerprintOf(config.files);
    const listenerSettings = (of: Omit<Serving, 'listener'>) => [
      of.settings.listenAddress,
      of.settings.allowedHosts,
      of.config,
    ];
    if (old && isDeepStrictEqual(listenerSettings(old), listenerSettings({ settings, config }))) return;
    // Closing also drops the connections that the old certificates let in.
    await old?.listener.close();
    // Port 0 keeps the free port that it first got.
    const staysPut = old && isDeepStrictEqual(old.settings.listenAddress, settings.listenAddress);
    try {
      await this.listenOn(settings, config, staysPut ? old.listener.port : settings.listenAddress.port);
    } catch (error) {
      if (old) await this.listenOn(old.settings, old.config, old.listener.port);
      throw error;
    }
  }

  announce(): void {
    const { url, isEverywhere } = this.current.listener;
    this.log.info({ url }, `Listening on ${url}${isEverywhere ? ' and every other interface' : ''}`);
  }

  /** Whether the web config or a certificate was rewritten since the last call. */
  async hasChangedOnDisk(): Promise<boolean> {
    const before = this.fingerprint;
    this.fingerprint = await fingerprintOf(this.current.config.files);
    return this.fingerprint !== before;
  }

  /** A file caught empty or half written must not open the port, so only a signal takes a guard away. */
  async reread(): Promise<void> {
    const { settings, config: old } = this.current;
    const config = await loadWebConfig(settings);
    const kept = protectionsOf(config);
    const lost = protectionsOf(old).filter((protection) => !kept.includes(protection));
    if (lost.length > 0) {
      throw new InputError(
        `${settings.webConfigFile} no longer asks for ${lost.join(' or ')}; send SIGHUP if that is meant`,
      );
    }
    await this.serve(settings, config);
  }

  async close(): Promise<void> {
    await this.serving?.listener.close();
    this.workers.api.close();
    this.workers.passwords.close();
  }

  private async listenOn(settings: Settings, config: WebConfig, port: number): Promise<void> {
    const { daemon, log } = this;
    const { listenAddress, allowedHosts } = settings;
    const address = { host: listenAddress.host, port };
    // Only the bound socket tells whether a name is loopback. No request is read before the next await.
    const handle: RequestListener = (request, response) => handler(request, response);
    const listener = await listen({ address, tls: config.tls, handle, log });
    const isChecked = listener.isLoopback || allowedHosts.length > 0;
    const hostNames = isChecked ? [...allowedHosts, address.host.toLowerCase()] : null;
    const handler = createHandler({ daemon, config, hostNames, workers: this.workers, log });
    this.serving = { settings, config, listener };
  }
}
