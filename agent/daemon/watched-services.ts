import { setImmediate as nextTurn } from 'node:timers/promises';
import { servicesReport } from '../../analyzer/forecast/services/services-report.js';
import { InputError, quote } from '../../shared/errors.js';
import type { ServicesReport } from '../../shared/services.js';
import type { Warning } from '../../shared/warning.js';
import { UNNAMED } from '../captures/frame.js';
import { systemClock } from '../clock.js';
import { openHistory, type History } from '../history/history.js';
import type { DaemonQueries } from '../http/queries.js';
import type { DaemonSnapshot } from '../metrics/snapshot.js';
import type { NamedSample } from '../sampling/sample.js';
import { Agent } from './agent.js';
import type { Lineup } from './service-finder.js';

interface Watched {
  agent: Agent;
  history: History;
}

/** An agent and a history for each service, and what the routes ask of them together. */
export class WatchedServices implements DaemonQueries {
  /** By data directory, so that a service which gains or loses the name `default` keeps all that it has. */
  private readonly opened = new Map<string, Watched>();
  private agents = new Map<string, Agent>();
  private lineup: Lineup | undefined;
  /** Added to the warning that connections stand in for requests. */
  serversHint: string | undefined;

  /** @param daemonWarnings Such as that of a failed reload. */
  constructor(private readonly daemonWarnings: () => Warning[]) {}

  /** Opens the histories that a lineup needs, which can fail, and changes nothing that is served. */
  async prepare({ services }: Lineup): Promise<void> {
    for (const [name, settings] of services) {
      if (this.opened.has(settings.dataDir)) continue;
      const history = await openHistory(settings);
      const warnings = (): Warning[] =>
        this.isNamed() ? (this.lineup?.caveats.get(name) ?? []) : this.daemonWarnings();
      const agent = await Agent.open({ settings, history, clock: systemClock, warnings });
      // Now, so that the first scrape does not wait for it.
      agent.refitOutlook();
      this.opened.set(settings.dataDir, { agent, history });
    }
  }

  /** Takes on a lineup that has been prepared. */
  async adopt(lineup: Lineup): Promise<void> {
    const agents = new Map<string, Agent>();
    for (const [name, settings] of lineup.services) {
      const agent = this.opened.get(settings.dataDir)?.agent;
      await agent?.reconfigure(settings);
      if (agent) agents.set(name, agent);
    }
    this.agents = agents;
    this.lineup = lineup;
    this.closeUnused();
  }

  closeUnused(): void {
    const used = new Set(this.agents.values());
    for (const [dataDir, { agent, history }] of this.opened) {
      if (used.has(agent)) continue;
      history.close();
      this.opened.delete(dataDir);
    }
  }

  close(): void {
    this.agents.clear();
    this.closeUnused();
  }

  async record(sample: NamedSample): Promise<void> {
    const withHint = ({ code, message }: Warning): Warning => ({
      code,
      message: code === 'stand-in-completions' ? `${message} ${this.serversHint}` : message,
    });
    const warnings = this.serversHint ? sample.warnings.map(withHint) : sample.warnings;
    await this.agents.get(sample.name)?.record({ ...sample, warnings });
  }

  /** One per turn of the event loop, so that a scrape waits for no more than one. */
  async refitOutlooks(): Promise<void> {
    for (const name of [...this.agents.keys()]) {
      this.agents.get(name)?.refitOutlook();
      await nextTurn();
    }
  }

  /** The agents' own, by service, and under UNNAMED those of no one service. */
  warnings(): Map<string, Warning[]> {
    const own = Array.from(this.agents, ([name, agent]) => [name, agent.warnings()] as const);
    return new Map([[UNNAMED, this.commonWarnings()], ...own]);
  }

  isNamed(): boolean {
    return !this.agents.has(UNNAMED);
  }

  isReady(): boolean {
    return this.agents.size === 0 || [...this.agents.values()].some((agent) => agent.isReady());
  }

  service(name?: string): Agent {
    const [only, second] = this.agents.values();
    if (name !== undefined && !this.isNamed()) {
      throw new InputError(
        'service: this agent watches one service, which has no name; leave the parameter out',
      );
    }
    const agent = name === undefined ? (second ? undefined : only) : this.agents.get(name);
    if (agent) return agent;
    const names = `This agent watches ${[...this.agents.keys()].map((each) => quote(each)).join(', ') || 'none yet'}`;
    throw name === undefined
      ? new InputError(`service: name one. ${names}`, 'service-needed')
      : new InputError(`service: ${quote(name)} is not known. ${names}`, 'unknown-service');
  }

  report(): ServicesReport {
    if (!this.isNamed()) {
      throw new InputError('This agent watches one unnamed service, at /api/v1/analysis', 'not-found');
    }
    const services = Array.from(this.agents, ([name, agent]) => ({
      name,
      analysis: agent.analysis(),
      intervals: agent.recentLoad(),
    }));
    return servicesReport(services, this.commonWarnings());
  }

  snapshot(): DaemonSnapshot {
    const services = Array.from(this.agents, ([name, agent]) => ({
      name: name || undefined,
      ...agent.snapshot(),
    }));
    return { services, warnings: this.commonWarnings() };
  }

  /** The one unnamed service has them among its own. */
  private commonWarnings(): Warning[] {
    return this.isNamed() ? [...this.daemonWarnings(), ...(this.lineup?.warnings ?? [])] : [];
  }
}
